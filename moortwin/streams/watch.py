"""The service's own alarms. It stands beside the twins as the asset "moortwin"."""

from collections.abc import Mapping
from typing import Any

from moortwin.alerts.conditions import AlarmKind, Condition, Severity
from moortwin.core.blocks import Reject
from moortwin.core.quantities import Quantity
from moortwin.core.state import State
from moortwin.site.asset import SERVICE
from moortwin.streams.batch import Batch
from moortwin.streams.commands import ALARM_COMMANDS
from moortwin.streams.intake import MAX_REJECTS
from moortwin.streams.keeper import Keeper
from moortwin.streams.summary import COUNTS

WARNING, ALARM, DEADBAND = 0.5, 0.8, 0.05
_FILL = Quantity("fill", "1", "Share of its bound in use", percent=True)
FILLING = {
    "journal": AlarmKind(
        "service",
        "The journal is filling",
        "Messages arrive faster than they are processed.",
        "At its bound, messages wait in the broker. Reduce the load, or move to more workers.",
        _FILL,
    ),
    "outbox": AlarmKind(
        "service",
        "The outbox is filling",
        "InfluxDB is not taking writes.",
        "Restore InfluxDB. At the bound its oldest writes are dropped; the embedded store keeps their results.",
        _FILL,
    ),
    "disk": AlarmKind(
        "service",
        "The disk is filling",
        "Less than 1 GB is free in the data directory.",
        "Free some space. On a full disk, monitoring pauses and messages wait in the broker.",
        _FILL,
    ),
}
UNDELIVERED = AlarmKind(
    "service",
    "Deliveries are failing",
    "The destination has been unreachable for 15 minutes.",
    "Restore it. What it missed is kept, and is sent then.",
)
BEHIND = AlarmKind(
    "service",
    "Monitoring is behind",
    "Messages arrive faster than they are processed.",
    "Results and alarms are late by this much. Watch the structures by other means, and reduce the load.",
    Quantity("lag", "s", "Time that messages wait to be processed"),
)
LAG = "lag"  # its element


class Watch(Keeper):
    """Also counts the messages that belong to no asset."""

    KEPT = ("book", "rejected", "done")

    def __init__(self) -> None:
        super().__init__(Batch(SERVICE), ALARM_COMMANDS)
        self.rejected = 0

    def inspect(self, fills: Mapping[str, float], failures: Mapping[str, str], now: int) -> None:
        """`fills` are shares of the bounds in FILLING; `failures` say why each failing destination fails."""
        active = {alarm.element: alarm.level for alarm in self.book.alarms.values() if alarm.active}
        for name, fill in fills.items():
            held = active.get(name)
            severity: Severity | None = None
            if fill > ALARM - DEADBAND * (held == "alarm"):
                severity = "alarm"
            elif fill > WARNING - DEADBAND * (held is not None):
                severity = "warning"
            limit = ALARM if severity == "alarm" else WARNING
            self.book.observe(Condition(FILLING[name], name, now, severity, round(fill, 2), limit), "watch")
        for name in failures.keys() | (active.keys() - FILLING.keys() - {LAG}):
            level: Severity | None = "warning" if name in failures else None
            self.book.observe(Condition(UNDELIVERED, name, now, level, cause=failures.get(name)), "watch")

    def observe_lag(self, seconds: float, allowed: float, now: int) -> None:
        """The alarm holds until the lag is down to half of what is allowed."""
        held = any(alarm.element == LAG and alarm.active for alarm in self.book.alarms.values())
        severity: Severity | None = "alarm" if seconds > allowed / (2 if held else 1) else None
        self.book.observe(Condition(BEHIND, LAG, now, severity, round(seconds), allowed), "watch")

    def receive(self, topic: str, payload: bytes, received: int, retained: bool = False) -> None:
        self.rejected += 1
        if len(self._batch.rejects) < MAX_REJECTS:
            self._batch.rejects.append(Reject(topic, "no asset in the site file has this topic", 1, payload[:1000]))

    def tick(self, now: int) -> None:
        self.book.expire(now)

    def status(self) -> dict[str, Any]:
        samples = dict.fromkeys(COUNTS, 0) | {"rejected": self.rejected}
        return {"asset": SERVICE, "time": None, "samples": samples, "results": [], "findings": [], "unavailable": []}

    def state(self) -> State:
        return super().state() | {"format": 1}
