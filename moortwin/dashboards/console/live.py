"""How the fleet and each asset stand now, at a cost that does not grow with the viewers."""

import threading
import time
from collections.abc import Callable

from fastapi import HTTPException

from moortwin.alerts.lifecycle import Alarm
from moortwin.core.clock import iso
from moortwin.dashboards.console import readings
from moortwin.dashboards.console.digests import SHARE, Digests
from moortwin.dashboards.console.layout import Layout
from moortwin.site.asset import Asset
from moortwin.site.base import unknown
from moortwin.streams.service import Latest, Service
from moortwin.streams.summary import COUNTS, Document, alarm_documents

SHARED_FOR = 0.8  # seconds for which an answer serves every viewer
SHARED_AT_MOST = 5.0  # a dear answer serves longer, as where the service must read every status for its health


class Shared:
    """A document that is worked out by one thread at a time, and then reused for a moment."""

    def __init__(self) -> None:
        self._lock, self._until = threading.Lock(), 0.0
        self._document: Document = {}

    def get(self, make: Callable[[], Document]) -> Document:
        # Threads must not pile up behind a stuck service, or none would be left to answer /healthz.
        if not self._lock.acquire(timeout=5):
            raise HTTPException(503, "the service is busy; try again")
        try:
            if time.monotonic() >= self._until:
                started = time.thread_time()
                self._document = make()
                earned = (time.thread_time() - started) / SHARE
                self._until = time.monotonic() + min(max(earned, SHARED_FOR), SHARED_AT_MOST)
            return self._document
        finally:
            self._lock.release()


class Live:
    def __init__(self, service: Service) -> None:
        self.service = service
        self._assets = {asset.id: asset for asset in service.site.assets}
        self._layouts: dict[str, Layout] = {}
        self._digests = Digests(service.store, self._assets, self.layout)
        self._fleet, self._states = Shared(), {name: Shared() for name in self._assets}

    def asset(self, name: str) -> Asset:
        if name not in self._assets:
            raise HTTPException(404, unknown("asset", name, self._assets))
        return self._assets[name]

    def layout(self, name: str) -> Layout:
        if name not in self._layouts:
            asset = self.asset(name)
            self._layouts[name] = Layout(asset, self.service.design(asset))
        return self._layouts[name]

    def fleet(self) -> Document:
        return self._fleet.get(self._make_fleet)

    def state(self, name: str) -> Document:
        layout = self.layout(name)
        return self._states[name].get(lambda: self._make_state(layout))

    def _make_fleet(self) -> Document:
        digests, health, assets = self._digests.current(), self.service.health(), []
        for name, asset in self._assets.items():
            digest = digests[name]
            data = readings.data_state(asset, self.service.latest(name), health["status"] == "failing")
            about = {"asset": name, "name": asset.name or name, "kind": asset.kind}
            figures = [_gone_stale(figure) for figure in digest.figures] if data["state"] == "stale" else digest.figures
            assets.append(about | {"data": data, "figures": figures})
        problems = {part: text for part, text in health["problems"].items() if not part.startswith("data/")}
        about = {"site": self.service.site.name, "time": iso(time.time_ns())}
        return about | {"status": health["status"], "problems": problems, "assets": assets}

    def _make_state(self, layout: Layout) -> Document:
        asset = layout.asset
        status = self.service.status(asset.id) or _NOTHING_YET
        data = readings.data_state(asset, Latest.of(status), bool(self.service.faults()))
        results = readings.results(layout, status)
        if data["state"] == "stale":
            results = [result | {"stale": True} for result in results]
        state = {"asset": asset.id, "data": data, "results": results, "figures": readings.figures(layout, results)}
        state |= {part: status[part] for part in ("findings", "sensors", "samples")}
        return state | {"unavailable": readings.unavailable(status)}


_NOTHING_YET: Document = {"time": None, "samples": dict.fromkeys(COUNTS, 0)} | {
    part: [] for part in ("results", "findings", "unavailable", "sensors")
}


def _gone_stale(figure: Document) -> Document:
    return figure | {"worst": figure["worst"] and figure["worst"] | {"stale": True}, "current": 0}


def described(alarms: list[Alarm], causes: list[Alarm]) -> list[Document]:
    """`alarms` in their order, each with the one of `causes` that it follows from, sought within its own asset."""
    by_asset: dict[str, dict[str, Alarm]] = {alarm.asset: {} for alarm in alarms}
    for alarm in causes + alarms:
        by_asset.get(alarm.asset, {})[alarm.id] = alarm
    documents = {d["id"]: d for group in by_asset.values() for d in alarm_documents(list(group.values()))}
    return [documents[alarm.id] for alarm in alarms]
