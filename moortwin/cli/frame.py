"""`moortwin frame`: the phase and location of a pile frame, its as-built records, and workable weather."""

import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from moortwin.cli.options import DEFAULT_DATA_DIR, AsJson, DataDir, SiteFile, Url, print_json, quantity, writing
from moortwin.cli.remote import DEFAULT_URL, send_command
from moortwin.core.clock import HOUR, SECOND, iso
from moortwin.core.errors import InputError
from moortwin.core.words import counted

if TYPE_CHECKING:
    from moortwin.core.blocks import Block, Reject
    from moortwin.site.pile_frame import PileFrame
    from moortwin.site.schema import Site

app = typer.Typer(no_args_is_help=True, help="Work with a pile installation frame.")

AssetId = Annotated[str, typer.Argument(metavar="ASSET", help="The frame's id.")]
WhichFrame = Annotated[str | None, typer.Option(help="The frame's id, if the site has several.")]
_PHASES = "on-deck, lowering, levelling, stabbing, driving, standby or retrieving."


@app.command("phase")
def set_phase(asset: AssetId, phase: Annotated[str, typer.Argument(help=_PHASES)], url: Url = DEFAULT_URL) -> None:
    """Tell the running service the phase of the work."""
    send_command(url, asset, "phase", {"phase": re.sub("[- ]", "_", phase.lower())})


@app.command("location")
def set_location(
    asset: AssetId,
    name: Annotated[str, typer.Argument(help="The location's id.")],
    rename: Annotated[bool, typer.Option("--rename", help="Only correct the name of the one in progress.")] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Tell the running service which location comes next."""
    send_command(url, asset, "location", {"name": name, "rename": rename})


@app.command("as-built")
def write_as_built(
    site: SiteFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the files.")],
    data_dir: DataDir = DEFAULT_DATA_DIR,
    location: Annotated[str | None, typer.Option(help="Only this location.")] = None,
    asset: WhichFrame = None,
) -> None:
    """Write each location's as-built record as HTML and CSV."""
    from moortwin.dashboards.asbuilt import as_csv, as_html, headline, stored_records
    from moortwin.site.base import unknown
    from moortwin.site.loading import load_site
    from moortwin.streams.store.store import Store

    frame = _frame(load_site(site), asset)
    records = stored_records(Store(data_dir), frame.id)
    if not records:
        raise InputError(f"{data_dir} has no as-built record of {frame.id}; one begins with stabbing or driving")
    names = [record["location"] for record in records.values()]
    if location is not None and location not in names:
        raise InputError(f"--location: {unknown('location', location, names)}")
    for stem, record in records.items():
        if location in (None, record["location"]):
            with writing(out):
                out.mkdir(parents=True, exist_ok=True)
                (out / f"{stem}.html").write_text(as_html(frame.name or frame.id, record), encoding="utf-8")
                (out / f"{stem}.csv").write_text(as_csv(frame.id, record), encoding="utf-8", newline="")
            print(f"{headline(record)}; {out / stem}.html and .csv")


@app.command("windows")
def find_windows(
    site: SiteFile,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="A forecast or a weather record.")],
    at_least: Annotated[str, typer.Option(help="List only windows this long, with its unit.")] = "0h",
    timezone: Annotated[str | None, typer.Option(help="Of times that carry no offset.")] = None,
    asset: WhichFrame = None,
    as_json: AsJson = False,
) -> None:
    """List the periods in which the weather allows piling."""
    from moortwin.ingest.files.options import FileOptions
    from moortwin.ingest.files.reading import read_files
    from moortwin.site.loading import load_site
    from moortwin.streams.checks.pile_frame.forecast import workability

    loaded, shortest = load_site(site), quantity(at_least, "s", "--at-least")
    frame = _frame(loaded, asset)
    alone = loaded.model_copy(update={"assets": [frame]})
    found = workability(frame, _blocks(read_files(alone, files, FileOptions(timezone=timezone))))
    document = {
        "asset": frame.id,
        "start": iso(found.start),
        "end": iso(found.end),
        "report_interval_hours": found.report_interval / HOUR,
        "current_assessed": found.current_assessed,
        "hours": {verdict.name.lower(): duration / HOUR for verdict, duration in found.durations.items()},
        "windows": _periods(each for each in found.windows if (each[1] - each[0]) / SECOND >= shortest),
        "beyond_survival": _periods(found.beyond_survival),
    }
    if as_json:
        print_json(document)
    else:
        _print_windows(document)


def _frame(site: "Site", name: str | None) -> "PileFrame":
    from moortwin.site.pile_frame import PileFrame

    frames = [each for each in ([site.asset(name)] if name else site.assets) if isinstance(each, PileFrame)]
    if not frames:
        raise InputError(f"{name} is not a pile_frame" if name else "the site has no asset of kind pile_frame")
    if len(frames) > 1:
        raise InputError(f"the site has several frames; give --asset, one of {', '.join(each.id for each in frames)}")
    return frames[0]


def _blocks(stream: "Iterable[tuple[str, Block | Reject]]") -> "Iterator[Block]":
    from moortwin.core.blocks import Block

    first, skipped = None, 0
    for _, item in stream:
        if isinstance(item, Block):
            yield item
        else:
            first, skipped = first or item, skipped + item.samples
    if first:
        print(f"Skipped {counted(skipped, 'value')}; the first at {first.source}: {first.reason}", file=sys.stderr)


def _periods(periods: Iterable[tuple[int, int]]) -> list[dict[str, Any]]:
    return [{"start": iso(start), "end": iso(end), "hours": (end - start) / HOUR} for start, end in periods]


def _print_windows(document: dict[str, Any]) -> None:
    from moortwin.cli.printing import print_table

    for key, title in (("windows", "workable from"), ("beyond_survival", "above the survival limit from")):
        if document[key]:
            rows = [(each["start"], each["end"], f"{each['hours']:,.1f}") for each in document[key]]
            print_table((title, "until", "hours"), rows, numbers=True)
    hours = document["hours"]
    print(f"{document['start']} to {document['end']}: {counted(len(document['windows']), 'window')} listed.")
    print(f"Go {hours['go']:,.1f} h, no-go {hours['no_go']:,.1f} h, not assessed {hours['not_assessed']:,.1f} h.")
    if not document["current_assessed"]:
        print("Waves only: the files give no current.")
