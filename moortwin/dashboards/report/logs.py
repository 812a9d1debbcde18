"""What happened in the period: alarms, life events and operators' commands."""

from collections.abc import Collection, Iterator, Sequence

from moortwin.alerts.lifecycle import RANK, Alarm, hidden_by
from moortwin.alerts.wording import reading
from moortwin.core.clock import spoken
from moortwin.core.words import counted, listed, sentence
from moortwin.dashboards import asbuilt
from moortwin.dashboards.report.figures import LEVELS
from moortwin.dashboards.report.parts import Chapter, Level, Remark, Table
from moortwin.dashboards.report.source import Source
from moortwin.dashboards.report.wording import amount, when
from moortwin.streams.check import Record
from moortwin.streams.checks.fatigue.quantities import FATIGUE
from moortwin.streams.checks.freshness import SILENT_GATEWAY
from moortwin.streams.ledger import Event
from moortwin.streams.ledger.events import LIFE_EVENTS
from moortwin.streams.store.history import FOREVER

_FLOOD = 4


def alarms_in(source: Source) -> list[Alarm]:
    """Those that stood at any time in the period, oldest first. One that outlasted it is as it was at its end."""
    store, asset, end = source.store, source.asset.id, source.log_end
    alarms = [a for a in store.alarms(asset, end=end) if _ended(a) >= source.log_start]
    if end <= source.newest and (later := [alarm.raised_at for alarm in alarms if _ended(alarm) >= end]):
        then = {event.alarm.id: event.alarm for event in reversed(store.events(asset, min(later), end))}
        alarms = [then.get(alarm.id, alarm) if _ended(alarm) >= end else alarm for alarm in alarms]
    return alarms[::-1]


def life_events(source: Source) -> list[Event]:
    """From before the period too, since they still bear on its figures."""
    return [event for event in source.ledger.events() if event.date < source.log_end]


def alarm_chapter(alarms: Sequence[Alarm], tired: Collection[str]) -> Chapter:
    """`tired` are the components whose fatigue the verdict tells of already."""
    made = Chapter("Alarms")
    if not alarms:
        made.parts.append("No alarm stood in this period.")
        return made
    consequences = hidden_by(list(alarms))
    kinds: dict[tuple[bool, str], list[Alarm]] = {}
    for alarm in sorted(alarms, key=lambda alarm: (not alarm.active, alarm.id in consequences, _gravity(alarm))):
        kinds.setdefault((alarm.active, alarm.title), []).append(alarm)
    for kind in kinds.values():
        outage = kind[0].check == SILENT_GATEWAY.check and not kind[0].active  # told with the coverage
        if not outage and (untold := [a for a in kind if a.check != FATIGUE.check or a.element not in tired]):
            made.remarks.append(_remark(untold))
    standing = sum(alarm.active for alarm in alarms)
    made.parts.append(f"{counted(len(alarms), 'alarm')} in the period; {standing or 'none'} still stood at its end.")
    causes = [
        (title, listed(a.element for a in kind), kind[0].cause, kind[0].action) for (_, title), kind in kinds.items()
    ]
    made.parts.append(Table("Causes and advice", ("Alarm", "Where", "Likely cause of the worst", "Advice"), causes))
    headings = ("Raised", "Severity", "Where", "Alarm", "Worst value", "Lasted", "Acknowledged", "Id")
    rows = list(_log(alarms))
    note = "Standing alarms come first, then by severity. Raw samples around an alarm are kept under its id."
    made.parts.append(Table("Log", headings, rows, note))
    return made


def event_chapter(source: Source) -> Chapter:
    made = Chapter("Life events and commands")
    events = [
        (when(e.date), e.element, _event(e), f"{e.user}, {when(e.recorded)}", e.note) for e in life_events(source)[::-1]
    ]
    title, headings = "Life events up to the end of the period", ("Date", "Where", "Event", "Recorded by", "Note")
    made.parts.append(Table(title, headings, events) if events else "No life event is recorded.")
    own = {event.action for event in LIFE_EVENTS} | {"acknowledge"}
    records = source.store.records(source.asset.id, "command", source.log_start, source.log_end)
    commands = [_command(each) for each in records if not each.body["refusal"] and each.body["action"] not in own]
    if commands:
        made.parts.append(Table("Other commands", ("Time", "By", "Command", "Details"), commands[::-1]))
    built = asbuilt.stored_records(source.store, source.asset.id).values()
    rows = [(when(b["measured"]), asbuilt.headline(b)) for b in built if source.start <= b["measured"] < source.end]
    if rows:
        made.parts.append(Table("As-built records", ("Last reading", "Record"), rows, "Each is a document of its own."))
    return made


def _log(alarms: Sequence[Alarm]) -> Iterator[tuple[str, ...]]:
    """A flood of one alarm on many elements takes one row."""
    floods: dict[tuple[object, ...], list[Alarm]] = {}
    for alarm in sorted(alarms, key=lambda alarm: (not alarm.active, -RANK[alarm.severity])):
        key = (when(alarm.raised_at), alarm.severity, alarm.title, _lasted(alarm), alarm.acknowledged_by or "no")
        floods.setdefault(key, []).append(alarm)
    for members in floods.values():
        for group in [sorted(members, key=_gravity)] if len(members) > _FLOOD else [[alarm] for alarm in members]:
            worst, where = group[0], listed((alarm.element for alarm in group), 1)
            value, seen = _value(worst), worst.acknowledged_by or "no"
            yield when(worst.raised_at), worst.severity, where, worst.title, value, _lasted(worst), seen, worst.id


def _value(alarm: Alarm) -> str:
    """That of a silence is only the time after which it was noticed."""
    return "" if alarm.check == SILENT_GATEWAY.check else reading(alarm).replace(" %", "\xa0%")


def _ended(alarm: Alarm) -> int:
    return FOREVER if alarm.active else alarm.returned_at or alarm.raised_at


def _gravity(alarm: Alarm) -> tuple[int, float]:
    return -RANK[alarm.severity], -abs(abs(alarm.value or 0.0) - abs(alarm.limit or 0.0))


def _remark(kind: Sequence[Alarm]) -> Remark:
    """An alarm that has passed still needs action until someone has acknowledged it."""
    worst = min(kind, key=_gravity)
    what = f"{worst.title} ({listed(alarm.element for alarm in kind)})" + (
        f": {_value(worst)}" if _value(worst) else ""
    )
    cause = f"Likely cause: {worst.cause[:1].lower()}{worst.cause[1:]}"
    if worst.active:
        silenced = ", and is silenced" if worst.silenced else ""
        return Remark(
            LEVELS[worst.severity], what, f"Stands since {when(worst.raised_at)}{silenced}. {cause} {worst.action}"
        )
    unseen = [LEVELS[alarm.severity] for alarm in kind if not alarm.acknowledged_by]
    times = f"Raised {len(kind):,} times, the worst at" if len(kind) > 1 else "Raised at"
    seen = "but not acknowledged: check that it was dealt with" if unseen else "and acknowledged"
    return Remark(max(unseen, default=Level.REVIEW), what, f"{times} {when(worst.raised_at)}. Over, {seen}. {cause}")


def _lasted(alarm: Alarm) -> str:
    text = "stands" if alarm.active else spoken(_ended(alarm) - alarm.raised_at)
    notes = [f"{alarm.count} times"] * (alarm.count > 1) + ["in late data"] * alarm.past
    return ", ".join([text, *notes, *[alarm.state.replace("_", " ")] * alarm.silenced])


def _event(event: Event) -> str:
    text = sentence(event.action.replace("_", " "))
    if "size" in event.values:
        return f"{text}: {1000 * event.values['size']:g} mm"
    if "damage" in event.values:
        return f"{text}: damage {amount(event.values['damage'])}"
    before = [damage for damage in event.damage_before.values() if damage > 0]
    return f"{text}, at a damage of {amount(max(before))}" if before else text


def _command(record: Record) -> tuple[str, ...]:
    details = ", ".join(f"{name}: {value}" for name, value in record.body["arguments"].items())
    return when(record.time), record.body["user"], record.body["action"].replace("_", " "), details
