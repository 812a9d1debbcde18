"""`moortwin replay`: recordings through the twin."""

import atexit
import gc
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from moortwin.cli.options import AsJson, InfluxDatabase, InfluxOrg, InfluxUrl, SiteFile, moment, open_influx, quantity

if TYPE_CHECKING:
    from moortwin.core.blocks import Block, Reject
    from moortwin.ingest.ahead import Step
    from moortwin.ingest.files.options import FileOptions
    from moortwin.site.schema import Site

_YOUNG_OBJECTS = 200_000  # between searches for garbage; at Python's 700 they take a fifth of the start-up


def _reading(help: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help, metavar=metavar, show_default=False)


def replay(
    site: SiteFile,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE", help="CSV, xlsx, Parquet, TOA5, NDBC, OpenFAST or NMEA files.")
    ],
    as_json: AsJson = False,
    data_dir: Annotated[Path | None, typer.Option(help="Keep state and history here. Default: keep nothing.")] = None,
    influx: InfluxUrl = None,
    influx_database: InfluxDatabase = "moortwin",
    influx_org: InfluxOrg = "moortwin",
    start: Annotated[
        str | None, _reading("When a time column of plain seconds starts. Default: 2000-01-01.", "TIME")
    ] = None,
    timezone: Annotated[
        str | None, _reading("Zone of times that name none, as Europe/Oslo or +01:00. Default: UTC.", "ZONE")
    ] = None,
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, _reading("How to read 03/04/2026.")] = None,
    decimal: Annotated[Literal["point", "comma"] | None, _reading("The decimal mark, which settles 1,234.")] = None,
    time_column: Annotated[str | None, _reading("The column that holds the time.", "TITLE")] = None,
    time_unit: Annotated[
        Literal["ns", "us", "ms", "s", "min", "h", "d", "excel"] | None, _reading("Unit of a time column of numbers.")
    ] = None,
    interval: Annotated[
        str | None, _reading("Time between rows, as 0.1s, for files without times.", "DURATION")
    ] = None,
    columns: Annotated[str | None, _reading("Titles for files whose own name no channel.", "A,B,...")] = None,
    missing: Annotated[
        list[str] | None, _reading("A value that means 'no value', as -9999. May repeat.", "VALUE")
    ] = None,
    site_units: Annotated[bool, typer.Option("--site-units", help="Ignore the units that files state.")] = False,
    encoding: Annotated[str | None, _reading("Encoding of text without a byte-order mark, as cp1251.", "NAME")] = None,
    sheet: Annotated[str | None, _reading("The sheet of a workbook.", "NAME")] = None,
    asset: Annotated[str | None, _reading("The one asset that the files belong to.", "ID")] = None,
) -> None:
    """Run recordings through the twin and print the summary."""
    gc.set_threshold(_YOUNG_OBJECTS)
    from moortwin.ingest.ahead import read_ahead
    from moortwin.ingest.files.options import FileOptions
    from moortwin.site.loading import load_site

    options = FileOptions(
        start=None if start is None else moment(start, "--start"),
        timezone=timezone,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        time_column=time_column,
        time_unit=time_unit,
        interval=None if interval is None else _interval(interval),
        asset=asset,
        columns=tuple(title.strip() for title in columns.split(",")) if columns else (),
        missing=tuple(missing or ()),
        site_units=site_units,
    )
    loaded = load_site(site)
    writer = open_influx(influx, influx_database, influx_org)
    with read_ahead(lambda: _steps(loaded, files, options)) as steps, _progress_bar() as progress:
        from moortwin.cli.recording import run_recording

        run_recording(loaded, _items(steps, progress), as_json=as_json, data_dir=data_dir, influx=writer)
    atexit.register(gc.freeze)  # spares the search for garbage as Python ends


def _interval(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return quantity(text, "s", "--interval")


def _steps(site: "Site", files: list[Path], options: "FileOptions") -> "Generator[Step, None, None]":
    """Notices wait for the next block, so that the refusal of a file is the only message about it."""
    from moortwin.ingest.ahead import Step
    from moortwin.ingest.files.reading import read_files

    notices: list[str] = []
    done = deque([0.0], maxlen=1)
    with closing(read_files(site, files, options, notices.append, done.append)) as items:
        for item in chain(items, [None]):
            yield Step(item, notices.copy(), done[0])
            notices.clear()


def _items(steps: "Iterator[Step]", progress: Callable[[float], None]) -> "Iterator[tuple[str, Block | Reject]]":
    for item, notices, done in steps:
        progress(done)
        for notice in notices:
            print(f"notice: {notice}", file=sys.stderr)
        if item is not None:
            yield item


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    if not sys.stderr.isatty():
        yield lambda fraction: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Replaying", total=1.0)
        yield lambda fraction: bar.update(task, completed=fraction)
