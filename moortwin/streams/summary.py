"""The summary: the one document that `replay --json` and `GET /api/summary` return."""

import math
from collections.abc import Iterable, Mapping
from functools import cache, partial
from typing import Any

from moortwin.alerts.lifecycle import Alarm, hidden_by
from moortwin.core.clock import iso
from moortwin.streams.check import Status
from moortwin.streams.recorder import Recorder

Document = dict[str, Any]
Result = tuple[str, str]  # element and quantity
COUNTS = ("accepted", "duplicate", "late", "rejected")


def describe_results(
    recorder: Recorder, status: Status, time: int, coverage: dict[str, float], behind: Mapping[Result, tuple[str, ...]]
) -> Document:
    """An asset's results as rows of [element, quantity, value, unit, time, coverage], and its findings in words."""
    latest: dict[Result, tuple[float, str, int]] = {}
    for track in recorder.tracks.values():
        name, unit, values = track.quantity.name, track.quantity.unit, track.value * track.quantity.scale
        for element, value, moment in zip(track.elements, values.tolist(), track.time.tolist(), strict=True):
            if not math.isnan(value):
                latest[element, name] = (value, unit, moment)
    for quantity, elements, values in status.values:
        for element, value in zip(elements, (values * quantity.scale).tolist(), strict=True):
            latest[element, quantity.name] = (value, quantity.unit, time)
    for quantity, element, _ in status.reasons:
        latest.pop((element, quantity.name), None)
    worst = cache(partial(_worst, coverage))
    results = [[*result, *row, worst(behind[result])] for result, row in latest.items() if math.isfinite(row[0])]
    return {
        "results": results,
        "findings": [{"element": element, "topic": topic, "text": text} for element, topic, text in status.texts],
        "unavailable": [{"element": element, "quantity": q.name, "reason": why} for q, element, why in status.reasons],
        "withheld": [{"element": element, "quantity": q.name, "reason": why} for q, element, why in status.withheld],
    }


def _worst(coverage: dict[str, float], channels: tuple[str, ...]) -> float | None:
    share = min(map(coverage.__getitem__, channels))
    return None if math.isnan(share) else share


def result_documents(status: Document) -> list[Document]:
    spelt = {} if status["time"] is None else {time: iso(time) for time in {row[4] for row in status["results"]}}
    return [
        {"asset": status["asset"], "element": element, "quantity": quantity, "value": value, "unit": unit}
        | {"time": spelt.get(time), "coverage": coverage}
        for element, quantity, value, unit, time, coverage in sorted(status["results"])
    ]


def alarm_documents(alarms: list[Alarm]) -> list[Document]:
    hidden = hidden_by(alarms)
    ordered = sorted(alarms, key=lambda alarm: (alarm.raised_at, alarm.asset, alarm.key))
    return [alarm.document() | {"hidden_by": hidden.get(alarm.id)} for alarm in ordered]


def summarise(statuses: Iterable[Document], alarms: list[Alarm]) -> Document:
    """From each twin's `status()`, and the alarms raised so far."""
    assets = sorted(statuses, key=lambda status: status["asset"])
    return {
        "samples": {name: sum(status["samples"][name] for status in assets) for name in COUNTS},
        "results": [result for status in assets for result in result_documents(status)],
        "alarms": alarm_documents(alarms),
        "findings": [{"asset": status["asset"]} | item for status in assets for item in status["findings"]],
        "unavailable": [{"asset": status["asset"]} | item for status in assets for item in status["unavailable"]],
    }
