"""Alarms as plain text."""

from collections.abc import Sequence
from dataclasses import dataclass

from moortwin.alerts.lifecycle import RANK, Alarm
from moortwin.core.clock import MINUTE, SECOND, spoken, to_datetime
from moortwin.core.quantities import readable

DELAYED = 10 * MINUTE
MAX_DETAILED = 10
MAX_LISTED = 100
_REASONS = ("escalation", "new", "reminder", "all clear")


@dataclass(frozen=True, slots=True)
class Item:
    """One alarm in a notification, and why it is there."""

    reason: str
    alarm: Alarm
    consequences: int = 0


@dataclass(frozen=True, slots=True)
class Notification:
    target: str
    title: str
    body: str
    kind: str  # apprise's notification type


def reading(alarm: Alarm) -> str:
    """Value and limit, such as "112 % (limit 100 %)"."""
    parts = [(alarm.value, "{}"), (alarm.limit, "(limit {})")]
    return " ".join(form.format(readable(n, alarm.unit, alarm.percent)) for n, form in parts if n is not None)


def headline(alarm: Alarm) -> str:
    return f"{alarm.asset} {alarm.element}: {alarm.title}" + (f", {reading(alarm)}" if reading(alarm) else "")


def compose(site: str, target: str, items: Sequence[Item], now: int) -> Notification:
    """Several alarms in one message, the most urgent first."""
    items = sorted(items, key=lambda i: (i.reason == "all clear", -RANK[i.alarm.severity], _REASONS.index(i.reason)))
    first, more = items[0], len(items) - 1
    title = f"[{site}] {_label(first, now)} {headline(first.alarm)}" + (f" (and {more} more)" if more else "")
    paragraphs = [_paragraph(item, now) for item in items[:MAX_DETAILED]]
    listed = [f"{_label(item, now)} {headline(item.alarm)}" for item in items[MAX_DETAILED:MAX_LISTED]]
    if len(items) > MAX_LISTED:
        listed.append(f"{len(items) - MAX_LISTED} more are on the console.")
    kind = "success" if first.reason == "all clear" else "failure" if first.alarm.severity == "alarm" else "warning"
    return Notification(target, title, "\n\n".join(filter(None, [*paragraphs, "\n".join(listed)])), kind)


def _label(item: Item, now: int) -> str:
    alarm = item.alarm
    if item.reason == "all clear":
        return "ALL CLEAR"
    over = alarm.past or (not alarm.active and now - (alarm.returned_at or now) > DELAYED)
    prefix = {"escalation": "UNACKNOWLEDGED ", "reminder": "REMINDER: "}.get(item.reason, "PAST " if over else "")
    return prefix + alarm.severity.upper()


def _paragraph(item: Item, now: int) -> str:
    alarm = item.alarm
    age = f", {spoken(now - alarm.raised_at)} ago" if now - alarm.raised_at > DELAYED else ""
    raised = f"Raised {to_datetime(alarm.raised_at // SECOND * SECOND):%Y-%m-%d %H:%M:%S} UTC{age}."
    lines = [f"{_label(item, now)} {headline(alarm)}", raised]
    if not alarm.active:
        lines.append("Found in data that arrived late." if alarm.past else "The condition has passed.")
    if item.reason != "all clear":
        lines += [f"Likely cause: {alarm.cause}", f"Action: {alarm.action}"]
    if item.consequences:
        follow = "other alarm follows" if item.consequences == 1 else "other alarms follow"
        lines.append(f"{item.consequences} {follow} from this one; see the console.")
    return "\n".join([*lines, f"Check {alarm.check}, alarm {alarm.id}"])
