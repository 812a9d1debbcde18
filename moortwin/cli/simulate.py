"""`moortwin simulate`."""

from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from moortwin.cli.options import MqttCa, MqttCert, MqttKey, SiteFile, moment, quantity, start_logging, writing
from moortwin.core.errors import InputError


def simulate(
    site: SiteFile,
    duration: Annotated[str, typer.Option(help="How much data, with its unit.")] = "30min",
    out: Annotated[Path | None, typer.Option(help="Write this CSV file.")] = None,
    mqtt: Annotated[str | None, typer.Option(metavar="URL", help="Publish to this broker instead.")] = None,
    fault: Annotated[
        list[str] | None, typer.Option(help="name[:element][@start][=size], as in drift:L3@10min. May be repeated.")
    ] = None,
    list_faults: Annotated[bool, typer.Option("--list-faults", help="Print the faults of this site.")] = False,
    live: Annotated[bool, typer.Option("--live", help="Start now and publish in real time.")] = False,
    start: Annotated[str | None, typer.Option(help="Time of the first sample. By default the data ends now.")] = None,
    rate: Annotated[float, typer.Option(min=1e-4, max=1000, help="Samples per second.")] = 10.0,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same values.")] = 0,
    mqtt_ca: MqttCa = None,
    mqtt_cert: MqttCert = None,
    mqtt_key: MqttKey = None,
) -> None:
    """Make sensor data for any site. It is healthy unless a fault is given."""
    import threading
    import time

    from moortwin.core.clock import SECOND
    from moortwin.ingest.mqtt import Broker
    from moortwin.simulate import output, publishing
    from moortwin.simulate.run import faults_of, site_streams
    from moortwin.site.loading import load_site

    assets = load_site(site).assets
    if list_faults:
        for asset in assets:
            print(asset.id, *(f"  {name}: {text}" for name, text in faults_of(asset).items()), sep="\n")
        return
    seconds = quantity(duration, "s", "--duration")
    if not 1 / rate <= seconds <= 1e9:
        raise InputError("--duration: give at least one sampling interval, and at most 30 years")
    first = moment(start, "--start") if start else int(time.time() - (0 if live else seconds)) * SECOND
    streams = site_streams(assets, fault or [], first, rate, seed)
    if out:
        pieces = zip(*(stream.until(seconds) for stream in streams), strict=True)
        opening = next(pieces)  # a mistake in a fault shows here, before the file is touched
        with writing(out), out.open("wb") as file:
            output.write_header(file, assets)
            for blocks in chain([opening], pieces):
                output.write_rows(file, assets, blocks)
    elif mqtt:
        start_logging()
        publishing.publish(Broker.at(mqtt, mqtt_ca, mqtt_cert, mqtt_key), streams, seconds, threading.Event())
    else:
        raise InputError("say where the data goes: --out FILE.csv or --mqtt URL")
