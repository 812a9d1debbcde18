"""CPU time of the console's fleet overview for 100 floating bridges, against that of the whole summary.

It fills a store and asks what the routes ask, without HTTP. Data ages come from memory, as in `serve`.
"""

import statistics
import tempfile
import time
from pathlib import Path

from moortwin.core.clock import SECOND
from moortwin.dashboards.console.live import Live
from moortwin.dashboards.console.web import Json
from moortwin.examples import example_text
from moortwin.simulate.run import site_streams
from moortwin.site.loading import parse_site
from moortwin.site.schema import Site
from moortwin.streams.service import Latest, Service
from moortwin.streams.store.store import Checkpoint, Store
from moortwin.streams.twin import Twin

ASSETS = 100
CHECKPOINTS_A_SECOND = ASSETS // 5
ROUNDS = 40


class Filled(Service):
    """Every asset has the status of one simulated bridge."""

    def __init__(self, directory):
        bridge = parse_site(example_text("floating-bridge")).assets[0]
        self.site = Site(name="fleet", assets=[bridge.model_copy(update={"id": f"b{n}"}) for n in range(ASSETS)])
        self.store, twin = Store(directory, create=True), Twin(bridge)
        for block in site_streams([bridge], [], int(time.time() - 60) * SECOND, 10.0, 0)[0].until(60):
            twin.feed(block)
        twin.take()
        self._twin, self._status, self._turn = twin, twin.status(), 0
        self.checkpoint(ASSETS)

    def checkpoint(self, count):
        checkpoints = []
        for _ in range(count):
            self._turn = (self._turn + 1) % ASSETS
            batch = self._twin.take()
            batch.asset = f"b{self._turn}"
            checkpoints.append(Checkpoint(batch, self._status | {"asset": batch.asset}, None, 0))
        self.store.commit(checkpoints, {})

    def latest(self, asset):
        return Latest(time.time_ns(), 0.0)

    start = stop = submit = lambda *_: None
    faults = problems = gauges = lambda _: {}


class Alike(Live):
    """Layouts are built once, so their cost is measured apart, and one stands for all."""

    def layout(self, name):
        return super().layout("b0")


def cost(make, pause=0):
    """CPU seconds, with those of background work during the pause, and bytes."""
    started = time.process_time()
    size = len(Json(make()).body)
    time.sleep(pause)
    return time.process_time() - started, size


def main():
    with tempfile.TemporaryDirectory() as directory:
        service = Filled(Path(directory))
        live, rounds = Alike(service), []
        layout, _ = cost(lambda: len(live.layout("b0").figures))
        for _ in range(ROUNDS):
            service.checkpoint(CHECKPOINTS_A_SECOND)
            rounds.append(cost(live.fleet, pause=1))
        fleet, size = statistics.mean(seconds for seconds, _ in rounds), rounds[-1][1]
        assert all(asset["figures"] for asset in live.fleet()["assets"])
        summary, summary_size = cost(service.summary)
        print(f"layout, once for each asset: {layout * 1e3:.0f} ms")
        print(f"fleet: {fleet * 1e3:.0f} ms a second, {size / 1e3:.0f} kB")
        print(f"summary: {summary * 1e3:.0f} ms, {summary_size / 1e3:.0f} kB; ratio {summary / fleet:.1f}")
        print(f"one asset: {cost(lambda: live.state('b0'))[0] * 1e3:.0f} ms")


if __name__ == "__main__":
    main()
