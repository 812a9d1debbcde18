"""Small sites, and reading recordings into plain arrays."""

from dataclasses import dataclass

import numpy as np

from moortwin.core.blocks import Block
from moortwin.core.clock import parse_time
from moortwin.ingest.files.options import FileOptions
from moortwin.ingest.files.reading import read_files
from moortwin.site.asset import Asset
from moortwin.site.schema import Site

T0 = parse_time("2026-01-25T10:00:00Z")


def asset_of(channels, id="a", **keys):
    """An asset with nothing but channels. Each is given as its unit, or as its whole entry."""
    entries = {name: {"unit": entry} if isinstance(entry, str) else entry for name, entry in channels.items()}
    return Asset.model_validate({"id": id, "kind": "channels", "channels": entries, **keys})


def site_of(*assets):
    assets = [asset_of(asset) if isinstance(asset, dict) else asset for asset in assets]
    return Site.model_construct(name="test", assets=assets)


@dataclass
class Read:
    blocks: dict
    rejects: list
    notices: list

    @property
    def time(self):
        return np.concatenate([block.time for block in next(iter(self.blocks.values()))])

    @property
    def values(self):
        return Block.join(next(iter(self.blocks.values()))).values

    @property
    def seconds(self):
        return ((self.time - self.time[0]) / 1e9).tolist()

    @property
    def rejected(self):
        return sum(reject.samples for reject in self.rejects)

    def said(self, words):
        return any(words in notice for notice in self.notices)


def read(site, *paths, **options):
    """All that `read_files` gives, checking what it promises of every block."""
    site = site_of(site) if isinstance(site, dict | Asset) else site
    result = Read({}, [], [])
    for asset, item in read_files(site, paths, FileOptions(**options), result.notices.append):
        if isinstance(item, Block):
            assert item.values.shape == (len(site.asset(asset).channels), len(item.time))
            assert item.values.flags.c_contiguous and item.time.flags.c_contiguous
            assert item.values.dtype == np.float64 and item.time.dtype == np.int64
            assert 0 < len(item) <= 65_536
            assert (np.diff(item.time) >= 0).all() and not np.isinf(item.values).any()
            result.blocks.setdefault(asset, []).append(item)
        else:
            result.rejects.append(item)
    return result
