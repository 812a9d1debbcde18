"""`moortwin captures`: the raw samples kept around each alarm."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moortwin.cli import options
from moortwin.cli.options import DEFAULT_DATA_DIR, AsJson, DataDir, End, OneAsset, SiteFile, Start
from moortwin.core.clock import NEVER, iso, nanoseconds
from moortwin.core.errors import InputError

if TYPE_CHECKING:
    from moortwin.alerts.lifecycle import Alarm
    from moortwin.core.blocks import Block
    from moortwin.site.asset import Asset
    from moortwin.streams.store.store import Store

app = typer.Typer(help="List and export the raw samples kept around each alarm.", no_args_is_help=True)


@app.command("list")
def list_captures(
    site: SiteFile,
    data_dir: DataDir = DEFAULT_DATA_DIR,
    start: Start = None,
    end: End = None,
    asset: OneAsset = None,
    most: Annotated[int, typer.Option(min=1, help="Stop after this many.")] = 50,
    as_json: AsJson = False,
) -> None:
    """Print the alarms whose samples are held, newest first."""
    from moortwin.cli.printing import print_table
    from moortwin.site.loading import load_site
    from moortwin.streams.store.store import Store

    loaded, store, (first, last) = load_site(site), Store(data_dir), options.period(start, end)
    assets = {each.id: each for each in ([loaded.asset(asset)] if asset else loaded.assets)}
    rows: list[dict[str, object]] = []
    for alarm in store.alarms(asset, NEVER if first is None else first, -NEVER if last is None else last):
        if len(rows) < most and alarm.asset in assets and len(block := _samples(store, assets[alarm.asset], alarm)):
            about = {name: alarm.document()[name] for name in ("id", "asset", "element", "check", "raised_at")}
            rows.append(about | {"from": iso(block.time[0]), "to": iso(block.time[-1]), "samples": block.samples})
    if as_json:
        options.print_json(rows)
    elif rows:
        print_table([name.replace("_", " ") for name in rows[0]], (list(row.values()) for row in rows))
    else:
        print("No samples are held around any alarm.")


@app.command()
def export(
    site: SiteFile,
    alarm: Annotated[str, typer.Argument(help="The alarm's id, as `captures list` and the report show it.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.", show_default=False)],
    data_dir: DataDir = DEFAULT_DATA_DIR,
) -> None:
    """Write one alarm's samples to a file for `moortwin replay`. They read as the sensors sent them."""
    from moortwin.simulate import output
    from moortwin.site.loading import load_site
    from moortwin.streams.store.store import Store

    loaded, store = load_site(site), Store(data_dir)
    found = store.alarm(alarm)
    if found is None:
        raise InputError(f"{data_dir} has no alarm {alarm!r}; `moortwin captures list` prints the ids")
    asset = loaded.asset(found.asset)
    block = _samples(store, asset, found)
    if not len(block):
        why = "none are kept for a silent sensor, a clock or the service, and the oldest go when space runs out"
        raise InputError(f"no samples are held around alarm {alarm}: {why}")
    with options.writing(out), out.open("wb") as file:
        output.write_header(file, [asset])
        output.write_rows(file, [asset], [_on_device_clocks(asset, block)])
    replay = ["moortwin", "replay", str(site), str(out), *["--asset", asset.id] * (len(loaded.assets) > 1)]
    print(f"Wrote {block.samples:,} samples, {iso(block.time[0])} to {iso(block.time[-1])}. To replay them:")
    print(f"  {shlex.join(replay)}")


def _samples(store: "Store", asset: "Asset", alarm: "Alarm") -> "Block":
    """Around each time that the alarm was raised or escalated."""
    from moortwin.core.blocks import Block
    from moortwin.streams.store.captures import MARGIN, worth_capturing

    events = store.events(asset.id, alarm.raised_at, -NEVER if alarm.returned_at is None else alarm.returned_at + 1)
    times = sorted(e.time for e in events if e.alarm.id == alarm.id and worth_capturing(e.what, alarm.check))
    blocks, done = [Block.empty(len(asset.channels))], NEVER
    for time in dict.fromkeys(times):
        blocks.append(store.captures.read(asset.id, tuple(asset.channels), max(time - MARGIN, done + 1), time + MARGIN))
        done = time + MARGIN
    return Block.join(blocks)


def _on_device_clocks(asset: "Asset", block: "Block") -> "Block":
    """The store is in UTC, and a replay will take each channel's `clock_offset` off again."""
    import numpy as np

    from moortwin.core.blocks import Block
    from moortwin.ingest.buffer import Buffer

    offsets = np.array([nanoseconds(channel.clock_offset) for channel in asset.channels.values()])
    merged = Buffer(tuple(asset.channels))
    for offset in np.unique(offsets):
        values = np.where((offsets == offset)[:, None], block.values, np.nan)
        filled = ~np.isnan(values).all(axis=0)
        merged.add(Block(block.time[filled] + offset, np.ascontiguousarray(values[:, filled])), 0)
    return merged.block
