"""`moortwin demo`."""

import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moortwin.cli import options
from moortwin.examples import EXAMPLES, example_text

if TYPE_CHECKING:
    from moortwin.streams.service import Service

HEAD_START = 15  # seconds of data that are already there, so that the charts open with something in them


def demo(
    examples: Annotated[
        list[str] | None,
        typer.Argument(help=f"Any of {', '.join(EXAMPLES)}, or all. By default the first two.", show_default=False),
    ] = None,
    http: options.Http = options.DEFAULT_HTTP,
    healthy: Annotated[bool, typer.Option("--healthy", help="Leave out the scripted faults.")] = False,
    browser: Annotated[bool, typer.Option(help="Open the console, when run from a terminal.")] = True,
    influx: options.InfluxUrl = None,
    notify: options.Notify = None,
) -> None:
    """Run the whole service on a simulated site. It brings its own broker, and keeps nothing."""
    import webbrowser

    from moortwin.alerts.delivery import recipients
    from moortwin.core.clock import SECOND
    from moortwin.dashboards.console import Console
    from moortwin.ingest.mqtt import Broker
    from moortwin.simulate.broker import embedded_broker
    from moortwin.simulate.publishing import publish
    from moortwin.simulate.run import simulator_class, site_streams
    from moortwin.site.loading import parse_site
    from moortwin.site.schema import Site
    from moortwin.streams.desk import Outlets
    from moortwin.streams.serve import SingleMachine
    from moortwin.streams.warming import compile_on_two_cores

    options.start_logging()
    names = EXAMPLES if examples == ["all"] else dict.fromkeys(examples or EXAMPLES[:2])
    texts, console, stopping = [example_text(name) for name in names], Console(http), threading.Event()
    compile_on_two_cores()
    site = Site(name="moortwin demo", assets=[asset for text in texts for asset in parse_site(text).assets])
    faults = [f"{asset.id}/{fault}" for asset in site.assets for fault in simulator_class(asset).DEMO if not healthy]
    streams = site_streams(site.assets, faults, int(time.time() - HEAD_START) * SECOND, 10.0, 0)
    outlets = Outlets(options.open_influx(influx), recipients(site.notifications, notify or ()))
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as directory,
        embedded_broker() as url,
        SingleMachine(site, Path(directory), Broker.at(url), outlets) as service,
    ):
        service.wait_until_subscribed()
        sensors = threading.Thread(target=publish, args=(Broker.at(url), streams, float("inf"), stopping), daemon=True)
        sensors.start()
        threading.Thread(target=_print_alarms, args=(service, stopping), daemon=True).start()
        print(f"Console: {console.url}\nScripted faults: {', '.join(faults) or 'none'}\nCtrl+C stops it.", flush=True)
        if browser and sys.stdout.isatty():
            threading.Thread(target=webbrowser.open, args=(console.url,), daemon=True).start()
        try:
            console.run(service)
        finally:
            stopping.set()
            sensors.join(5)


def _print_alarms(service: "Service", stopping: threading.Event) -> None:
    from moortwin.alerts.wording import headline

    seen = set()
    while not stopping.wait(0.5):
        for alarm in service.store.open_alarms():
            if (alarm.id, alarm.severity) not in seen:
                seen.add((alarm.id, alarm.severity))
                print(f"{alarm.severity.upper()} ({alarm.check}) {headline(alarm)}", flush=True)
