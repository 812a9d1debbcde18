"""The life of an alarm, after the state diagram of ANSI/ISA-18.2."""

import hashlib
import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from moortwin.alerts.conditions import Condition, Severity
from moortwin.core.clock import HOUR, iso
from moortwin.core.errors import InputError
from moortwin.core.state import State, Stateful

RANK = {None: 0, "warning": 1, "alarm": 2}
LATE = "late:"  # before a source's name, for conditions that are out of order with its others
SEPARATE_AFTER = HOUR  # an alarm that comes back sooner is the same one again
MAX_SUPERSEDED = 100  # kept open for each asset; beyond it the oldest are closed unacknowledged


@dataclass(frozen=True, slots=True)
class Alarm:
    """One alarm, from being raised until it is both back to normal and acknowledged. Values are in `unit`."""

    id: str
    key: str  # the same for every occurrence of this alarm on this element
    asset: str
    element: str
    check: str
    title: str
    severity: Severity  # the highest reached
    level: Severity | None  # the present one; None once the condition has passed
    raised_at: int
    cause: str
    action: str
    value: float | None = None
    limit: float | None = None
    unit: str = "1"
    percent: bool = False
    latching: bool = False
    hides: tuple[str, ...] = ()
    hides_elsewhere: tuple[str, ...] = ()
    past: bool = False  # found in data that arrived late
    superseded: bool = False  # it has happened again since, as a new alarm
    count: int = 1
    returned_at: int | None = None
    acknowledged_by: str | None = None
    shelved_until: int | None = None
    out_of_service: bool = False

    @classmethod
    def from_state(cls, state: State) -> "Alarm":
        return replace(cls(**state), hides=tuple(state["hides"]), hides_elsewhere=tuple(state["hides_elsewhere"]))

    @property
    def source(self) -> str:
        """The name of the check object that raised it."""
        return self.key.partition("\t")[0]

    @property
    def active(self) -> bool:
        return self.level is not None and not self.past

    @property
    def undecided(self) -> bool:
        """It began in a backlog that is still being worked through, and may turn out to hold now."""
        return self.past and self.level is not None and not self.key.startswith(LATE)

    @property
    def silenced(self) -> bool:
        return self.out_of_service or self.shelved_until is not None

    @property
    def state(self) -> str:
        if self.silenced:
            return "out_of_service" if self.out_of_service else "shelved"
        if self.acknowledged_by is not None:
            return "acknowledged" if self.active else "cleared"
        return "unacknowledged" if self.active or (self.latching and not self.past) else "returned_to_normal"

    def explains(self, other: "Alarm") -> bool:
        """Whether `other` is a consequence of this alarm."""
        if not self.active or self.silenced or self.asset != other.asset or self.check == other.check:
            return False
        if RANK[self.level] < RANK[other.severity]:
            return False  # a warning must not bury something worse
        same_element = other.element == self.element or other.element.startswith(f"{self.element}/")
        return other.check in self.hides_elsewhere or (same_element and other.check in self.hides)

    def document(self) -> dict[str, Any]:
        """As the summary, the API and MQTT show it."""
        shown = ("asset", "element", "check", "severity", "state", "id", "title", "active", "value", "limit", "unit")
        shown_too = ("percent", "cause", "action", "count", "past", "latching", "acknowledged_by")
        times = {name: getattr(self, name) for name in ("raised_at", "returned_at", "shelved_until")}
        document = {name: getattr(self, name) for name in shown + shown_too}
        return document | {name: None if time is None else iso(time) for name, time in times.items()}


@dataclass(frozen=True, slots=True)
class Event:
    """A transition, with the alarm as it stands after it. "updated" is only a new value, and is not logged."""

    what: str
    time: int
    alarm: Alarm
    user: str | None = None
    note: str = ""

    @classmethod
    def from_state(cls, state: State) -> "Event":
        return replace(cls(**state), alarm=Alarm.from_state(state["alarm"]))


def hidden_by(alarms: list[Alarm]) -> dict[str, str]:
    """For each alarm that follows from another, the id of that cause. Two that explain each other both show."""
    causes = [alarm for alarm in alarms if alarm.hides or alarm.hides_elsewhere]
    return {a.id: cause.id for cause in causes for a in alarms if cause.explains(a) and not a.explains(cause)}


class AlarmBook(Stateful):
    """The open alarms of one asset. Transitions gather in `events` until the caller takes them."""

    def __init__(self, asset: str) -> None:
        self._asset = asset
        self.alarms: dict[str, Alarm] = {}
        self.events: list[Event] = []
        self._retired: list[Alarm] = []

    def observe(self, condition: Condition, source: str, *, past: bool = False) -> None:
        """Apply what the check named `source` has found; `past` if it found it in data that is no longer current."""
        kind, severity = condition.kind, condition.severity
        parts = (source, kind.check, kind.quantity.name if kind.quantity else "", condition.element)
        key = "\t".join(parts)
        old = self.alarms.get(key)
        if severity is None:
            if old is not None and old.level is not None:
                returned = replace(old, level=None, returned_at=max(condition.time, old.raised_at))
                self._apply("updated" if old.past else "returned", condition.time, returned)
            return
        new = self._raised(key, condition, severity, past)
        if old and not old.silenced and old.returned_at and condition.time - old.returned_at > SEPARATE_AFTER:
            self._supersede(old, condition.time)
            old = None
        if old is None:
            self._apply("raised", condition.time, new)
            return
        new = _continued(old, new)
        if new != old:
            self._apply(_change(old, new), condition.time, new)

    def acknowledge(self, alarm_id: str, user: str, time: int, note: str = "") -> None:
        alarm = self._find(alarm_id)
        if alarm.acknowledged_by is None:
            self._apply("acknowledged", time, replace(alarm, acknowledged_by=user), user, note)

    def shelve(self, alarm_id: str, until: int, user: str, time: int, note: str) -> None:
        """Silence an alarm until then, or until it becomes more severe."""
        self._apply("shelved", time, replace(self._find(alarm_id), shelved_until=until), user, note)

    def unshelve(self, alarm_id: str, user: str | None, time: int, note: str = "") -> None:
        alarm = self._find(alarm_id)
        if alarm.shelved_until is None:
            raise InputError(f"alarm {alarm_id} is not shelved")
        self._apply("unshelved", time, _woken(replace(alarm, shelved_until=None), user), user, note)

    def remove_from_service(self, alarm_id: str, user: str, time: int, note: str) -> None:
        alarm = replace(self._find(alarm_id), out_of_service=True, shelved_until=None)
        self._apply("removed_from_service", time, alarm, user, note)

    def return_to_service(self, alarm_id: str, user: str, time: int, note: str = "") -> None:
        alarm = self._find(alarm_id)
        if not alarm.out_of_service:
            raise InputError(f"alarm {alarm_id} is not out of service")
        self._apply("returned_to_service", time, _woken(replace(alarm, out_of_service=False), user), user, note)

    def expire(self, now: int) -> None:
        for alarm in list(self.alarms.values()):
            if alarm.shelved_until is not None and alarm.shelved_until <= now:
                self.unshelve(alarm.id, None, alarm.shelved_until, "the shelving expired")

    def bring_up_to_date(self, time: int) -> None:
        """A backlog has been worked through: what began in it and still holds is a present alarm."""
        for alarm in list(self.alarms.values()):
            if alarm.undecided:
                self._apply("raised", time, replace(alarm, past=False, acknowledged_by=None, count=alarm.count + 1))

    def end_late(self, time: int) -> None:
        """A stretch of late data has ended, and with it whatever held in it."""
        for alarm in list(self.alarms.values()):
            if alarm.level is not None and alarm.key.startswith(LATE):
                self._apply("updated", time, replace(alarm, level=None, returned_at=time))

    def follow_site(self, sources: set[str], elements: set[str], gone: set[str], time: int) -> None:
        """End the alarms of sources and elements that have left the site file, since nothing else ever will.

        Their checks' state is carried along, so the alarms are raised again when they come back.
        """
        for alarm in [a for a in self._retired if a.source in sources and a.element in elements]:
            self._retired.remove(alarm)
            ended = self.alarms.get(alarm.key, alarm)
            again = replace(ended, level=alarm.level, returned_at=None, acknowledged_by=None, count=alarm.count + 1)
            self._apply("raised", time, again, note="back in the site file")
        for alarm in list(self.alarms.values()):
            if alarm.active and (alarm.element in gone or alarm.source not in sources):
                self._retired.append(alarm)
                returned = replace(alarm, level=None, returned_at=time)
                self._apply("returned", time, returned, note="no longer in the site file")

    def state(self) -> State:
        return {"alarms": [asdict(alarm) for alarm in self.alarms.values()], "retired": [*map(asdict, self._retired)]}

    def restore(self, state: State) -> None:
        self.alarms = {_slot(alarm): alarm for alarm in map(Alarm.from_state, state["alarms"])}
        self._retired = [*map(Alarm.from_state, state["retired"])]

    def _raised(self, key: str, condition: Condition, severity: Severity, past: bool) -> Alarm:
        kind, quantity = condition.kind, condition.kind.quantity
        value, limit = (
            None if number is None or math.isnan(number) else float(number) * (quantity.scale if quantity else 1.0)
            for number in (condition.value, condition.limit)
        )
        return Alarm(
            id=hashlib.sha256(f"{self._asset}\t{key}\t{condition.time}".encode()).hexdigest()[:12],
            key=key, asset=self._asset, element=condition.element, check=kind.check, title=kind.title,
            severity=severity, level=severity, raised_at=int(condition.time), past=past,
            cause=condition.cause or kind.cause, action=condition.action or kind.action,
            value=value, limit=limit,
            unit=quantity.unit if quantity else "1", percent=bool(quantity and quantity.percent),
            latching=kind.latching, hides=kind.hides, hides_elsewhere=kind.hides_elsewhere,
        )  # fmt: skip

    def _supersede(self, alarm: Alarm, time: int) -> None:
        del self.alarms[alarm.key]
        self._apply("updated", time, replace(alarm, superseded=True))
        for oldest in [earlier for earlier in self.alarms.values() if earlier.superseded][:-MAX_SUPERSEDED]:
            closed = replace(oldest, acknowledged_by="", shelved_until=None, out_of_service=False)
            self._apply("expired", time, closed, note="never acknowledged")

    def _find(self, alarm_id: str) -> Alarm:
        for alarm in self.alarms.values():
            if alarm.id == alarm_id:
                return alarm
        raise InputError(f"{self._asset} has no open alarm {alarm_id!r}; it may have cleared")

    def _apply(self, what: str, time: int, alarm: Alarm, user: str | None = None, note: str = "") -> None:
        self.alarms[_slot(alarm)] = alarm
        if alarm.state == "cleared" and not alarm.undecided:
            del self.alarms[_slot(alarm)]
        self.events.append(Event(what, int(time), alarm, user, note))


def _slot(alarm: Alarm) -> str:
    return alarm.id if alarm.superseded else alarm.key


def _continued(old: Alarm, found: Alarm) -> Alarm:
    """The open alarm, now that its condition has been found again. It keeps the worst of both."""
    become_present = old.past and not found.past
    new = replace(
        found,
        id=old.id,
        raised_at=old.raised_at,
        count=old.count + (old.level is None or become_present),
        severity=max(found.severity, old.severity, key=RANK.__getitem__),
        limit=old.limit if RANK[found.severity] < RANK[old.severity] else found.limit,
        acknowledged_by=None if RANK[found.level] > RANK[old.level] or become_present else old.acknowledged_by,
        shelved_until=None if RANK[found.severity] > RANK[old.severity] else old.shelved_until,
        out_of_service=old.out_of_service,
        past=found.past and not old.active,
    )
    return replace(new, value=old.value) if _margin(old) > _margin(new) and old.limit == new.limit else new


def _change(old: Alarm, new: Alarm) -> str:
    if new.count > old.count:
        return "raised"
    if new.level == old.level:
        return "updated"
    return "escalated" if RANK[new.level] > RANK[old.level] else "eased"


def _margin(alarm: Alarm) -> float:
    """How far the value went past the limit. An alarm keeps the worst value of all its recurrences."""
    return 0.0 if alarm.value is None or alarm.limit is None else abs(abs(alarm.value) - abs(alarm.limit))


def _woken(alarm: Alarm, user: str | None) -> Alarm:
    """A condition that persists calls for attention again. One that has passed is closed, unless it latches."""
    if alarm.active:
        return replace(alarm, acknowledged_by=None)
    return alarm if alarm.latching else replace(alarm, acknowledged_by=alarm.acknowledged_by or user or "")
