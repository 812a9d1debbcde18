"""The integrity report: one printable file on any period, for any kind of structure."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from moortwin import __version__
from moortwin.core.clock import DAY, spoken
from moortwin.core.errors import InputError
from moortwin.dashboards.paper import page
from moortwin.dashboards.report.compose import Report, compose
from moortwin.dashboards.report.source import Source
from moortwin.dashboards.report.verdict import first_page
from moortwin.dashboards.report.wording import when
from moortwin.site.asset import Asset
from moortwin.site.base import unknown
from moortwin.streams.store.store import Store

# The console's documents: their title, and how many days back from the newest data they reach.
_OFFERED = {
    "integrity-report-30-days.html": ("Integrity report, last 30 days of data", 30),
    "integrity-report-year.html": ("Integrity report, last 365 days of data", 365),
    "integrity-report.html": ("Integrity report, all data", None),
}


@contextmanager
def reports(
    store: Store, assets: Sequence[Asset], start: int | None = None, end: int | None = None
) -> Iterator[list[Report]]:
    """Within the block the store is read as it stood at one moment, whatever a running service writes meanwhile."""
    store.db.query("BEGIN")
    try:
        yield [compose(Source(store, asset, start, end)) for asset in assets]
    finally:
        store.db.query("ROLLBACK")


def as_html(title: str, found: Sequence[Report]) -> str:
    """One file, with no script and no outside resource."""
    filters: dict[str, Callable[..., object]] = {"when": when, "spoken": spoken, "first_page": first_page}
    return page(
        "report/report.html", filters, title=title, reports=found, now=time.time_ns(), version=__version__, DAY=DAY
    )


def documents(store: Store, asset: Asset) -> dict[str, str]:
    """The title of each file that `render` can give."""
    return {name: title for name, (title, _) in _OFFERED.items()}


def render(store: Store, asset: Asset, name: str) -> tuple[str, str]:
    """The media type and text of one of `documents`."""
    if name not in _OFFERED:
        raise InputError(f"{asset.id}: {unknown('document', name, _OFFERED)}")
    days, newest, start = _OFFERED[name][1], (store.status(asset.id) or {}).get("time"), None
    if days and newest:
        start = (newest // DAY + 1 - days) * DAY
        start = start if start > Source(store, asset).first_sample else None
    with reports(store, [asset], start) as found:
        return "text/html", as_html(asset.name or asset.id, found)
