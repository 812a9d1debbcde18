"""What the console needs from a running service, on one machine or in front of a cluster."""

import time
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

from moortwin.core.clock import SECOND
from moortwin.site.asset import SERVICE, Asset
from moortwin.site.schema import Site
from moortwin.streams.check import Design, Record
from moortwin.streams.commands import Request
from moortwin.streams.design import design_of
from moortwin.streams.store.store import Store
from moortwin.streams.summary import Document, summarise

SUMMARY_ALARMS = 1000


class Latest(NamedTuple):
    """The date of an asset's newest sample, and the seconds since it arrived."""

    time: int
    age: float

    @classmethod
    def of(cls, status: Document | None) -> "Latest | None":
        if not status or status["time"] is None:
            return None
        return cls(status["time"], status["quiet"] + max(time.time_ns() - status["updated"], 0) / SECOND)

    @property
    def delay(self) -> float:
        """Seconds from the sample's date to its arrival."""
        return (time.time_ns() - self.time) / SECOND - self.age


class Service(ABC):
    site: Site
    store: Store

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @abstractmethod
    def start(self) -> None: ...

    @abstractmethod
    def stop(self) -> None: ...

    @abstractmethod
    def submit(self, request: Request) -> None:
        """Returns once the command is safely on its way. Raises OSError or sqlite3.Error if it is not."""

    @abstractmethod
    def faults(self) -> dict[str, str]:
        """What keeps the service from monitoring at all, by part."""

    @abstractmethod
    def problems(self) -> dict[str, str]:
        """What is wrong around it, such as a broker or destination that cannot be reached."""

    @abstractmethod
    def gauges(self) -> dict[str, float]:
        """The runner's own figures for /metrics, such as its lag and backlog."""

    def status(self, asset: str) -> Document | None:
        """`Twin.status()`, with the time at which it was taken as "updated"."""
        return self.store.status(asset)

    def design(self, asset: Asset) -> Design:
        """For reading what its checks declare."""
        return design_of(asset)

    def latest(self, asset: str) -> Latest | None:
        """None if the asset has sent no data. A runner that knows this without the whole status says so here."""
        return Latest.of(self.status(asset))

    def health(self) -> dict[str, Any]:
        """The status is "failing" if it cannot monitor, "degraded" if data is old or there are problems, else "ok"."""
        faults, problems, ages = self.faults(), self.problems(), {}
        for asset in self.site.assets:
            latest = self.latest(asset.id)
            age = ages[asset.id] = latest.age if latest else None
            if age is None or age > asset.stale_after.min():
                problems[f"data/{asset.id}"] = "no data yet" if age is None else f"no data for {age:.0f} s"
        status = "failing" if faults else "degraded" if problems else "ok"
        return {"status": status, "problems": faults | problems, "data_age": ages}

    def summary(self) -> Document:
        statuses = [self.status(name) for name in [*(asset.id for asset in self.site.assets), SERVICE]]
        alarms = {alarm.id: alarm for alarm in self.store.alarms(most=SUMMARY_ALARMS) + self.store.open_alarms()}
        return summarise(filter(None, statuses), list(alarms.values()))

    def carry_out(self, request: Request, patience: float = 15.0) -> Record | None:
        """Submit a command and wait for its entry in the audit log. None means that it is still on its way."""
        self.submit(request)
        deadline = time.monotonic() + patience
        while (record := self.store.record(request.asset, "command", request.id)) is None:
            if time.monotonic() > deadline:
                break
            time.sleep(0.02)
        return record
