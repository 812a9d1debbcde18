"""Arguments and options that several commands share."""

import json
import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moortwin.core.clock import parse_time
from moortwin.core.errors import InputError

if TYPE_CHECKING:
    from moortwin.streams.influx.writer import Influx

DEFAULT_HTTP = "127.0.0.1:8080"
DEFAULT_MQTT = "mqtt://127.0.0.1:1883"
DEFAULT_DATA_DIR = Path("moortwin-data")

SiteFile = Annotated[Path, typer.Argument(metavar="SITE", help="The site file.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
DataDir = Annotated[Path, typer.Option(help="Where state and history are kept.")]
Start = Annotated[str | None, typer.Option("--from", metavar="TIME", help="Start of the period. Default: first data.")]
End = Annotated[str | None, typer.Option("--to", metavar="TIME", help="Its end; a date means 00:00 UTC of that day.")]
OneAsset = Annotated[str | None, typer.Option(metavar="ID", help="Only this asset.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the site file if it exists.")]
Http = Annotated[str, typer.Option(metavar="HOST:PORT", help="Address of the console and API.")]
Url = Annotated[str, typer.Option("--url", metavar="URL", help="Address of the running service.")]
Mqtt = Annotated[str, typer.Option(metavar="URL", help="The broker, as mqtt:// or mqtts://.")]
MqttCa = Annotated[Path | None, typer.Option(help="Certificate authority to trust for mqtts://.")]
MqttCert = Annotated[Path | None, typer.Option(help="Client certificate for mqtts://.")]
MqttKey = Annotated[Path | None, typer.Option(help="Key of the client certificate.")]
InfluxUrl = Annotated[str | None, typer.Option("--influx", metavar="URL", help="Also write to this InfluxDB.")]
InfluxDatabase = Annotated[str, typer.Option(help="Database (1.x, 3) or bucket (2.x).")]
InfluxOrg = Annotated[str, typer.Option(help="Organisation (2.x).")]
Notify = Annotated[
    list[str] | None,
    typer.Option(metavar="URL", help="An apprise or webhook URL that is told of every alarm. May be repeated."),
]


def open_influx(url: str | None, database: str = "moortwin", org: str = "moortwin") -> "Influx | None":
    if not url:
        return None
    from moortwin.streams.influx.writer import Influx

    return Influx(url, database, org)


def quantity(text: str, unit: str, option: str) -> float:
    """An option's value with its unit, in SI."""
    from moortwin.site.units import to_si

    try:
        return to_si(text, unit)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def moment(text: str, option: str) -> int:
    """An option's time, in nanoseconds UTC."""
    try:
        return parse_time(text)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def period(start: str | None, end: str | None) -> tuple[int | None, int | None]:
    first, last = moment(start, "--from") if start else None, moment(end, "--to") if end else None
    if first is not None and last is not None and first >= last:
        raise InputError(f"--from {start} is not before --to {end}; swap them, or move --to, which is left out")
    return first, last


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2))


def write_site_file(path: Path, text: str, *, force: bool) -> None:
    if path.exists() and not force:
        raise InputError(f"{path} exists; choose another --out, or add --force")
    with writing(path):
        path.write_text(text, encoding="utf-8")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report a file that cannot be written as bad input."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def start_logging() -> None:
    """To stderr, in UTC. MOORTWIN_LOG_LEVEL applies to moortwin alone: libraries log secrets in their detail."""
    level = os.environ.get("MOORTWIN_LOG_LEVEL", "info").upper()
    if level not in logging.getLevelNamesMapping():
        raise InputError(f"MOORTWIN_LOG_LEVEL: {level.lower()!r} is none of debug, info, warning and error")
    logging.Formatter.converter = time.gmtime
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%SZ")
    logging.getLogger("moortwin").setLevel(level)
