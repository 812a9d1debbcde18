"""What the store remembers, as documents: trends, the audit log and rejected messages."""

import heapq
from collections import deque
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from moortwin.alerts.lifecycle import Event
from moortwin.core.clock import HOUR, SECOND, iso, nanoseconds
from moortwin.core.quantities import Quantity
from moortwin.site.asset import Asset
from moortwin.streams.check import Record
from moortwin.streams.commands import ALARM_COMMANDS
from moortwin.streams.store.history import FULL_DETAIL
from moortwin.streams.store.store import MAX_REJECTS, Store
from moortwin.streams.summary import Document

GAP = 2.5  # steps without a value that break a trend's line

Span = tuple[int, int]


def trend(
    store: Store, asset: Asset, quantity: Quantity, elements: Sequence[str], span: Span, most: int, newest: int
) -> Document:
    """Times are Unix seconds. A NaN, null in JSON, stands in each gap so that no line is drawn across it.

    `newest` is the time of the asset's newest sample, which tells how much of its history has one value an hour.
    """
    start, end = span
    parts: dict[str, list[tuple[np.ndarray, np.ndarray]]] = {}
    for points in store.history.read(asset.id, quantity.name, start - quantity.period + 1, end, most):
        for element, values in zip(points.elements, points.values, strict=True):
            known = np.isfinite(values)
            if known.any() and (not elements or element in elements):
                parts.setdefault(element, []).append((points.time[known], values[known]))
    series = []
    for element, pieces in parts.items():
        time, first = np.unique(np.concatenate([time for time, _ in pieces]), return_index=True)
        value = np.concatenate([values for _, values in pieces])[first]
        step = max(quantity.period, (time[-1] - time[0]) // most)
        steps = np.where(time[:-1] + FULL_DETAIL < newest, max(step, HOUR), step)
        gaps = np.flatnonzero(np.diff(time) > np.maximum(GAP * steps, nanoseconds(asset.stale_after.min()))) + 1
        time, value = np.insert(time, gaps, time[gaps - 1] + step), np.insert(value, gaps, np.nan)
        series.append({"element": element, "time": time / SECOND, "value": value})
    about = {"asset": asset.id, "quantity": quantity.name, "unit": quantity.unit, "reduce": quantity.reduce}
    return about | {"start": start / SECOND, "end": end / SECOND, "series": series}


def audit_log(
    store: Store, asset: str | None, assets: Iterable[str], span: Span, skip: int, most: int
) -> list[Document]:
    """Alarm transitions and operator commands, last recorded first. An action on an alarm shows as its transition."""
    logs = [[(event.time, _transition(event)) for event in store.events(asset, *span, most=skip + most)]]
    for name in [asset] if asset else assets:
        records = store.records(name, "command", *span)
        kept = deque((r for r in records if r.body["refusal"] or r.body["action"] not in ALARM_COMMANDS), skip + most)
        logs.append([(record.time, _command(name, record)) for record in reversed(kept)])
    merged = heapq.merge(*logs, key=lambda entry: entry[0], reverse=True)
    return [{"time": iso(time)} | entry for time, entry in islice(merged, skip, skip + most)]


def rejected(store: Store, asset: str | None, most: int) -> list[Document]:
    rejects = (entry for entry in store.rejects(MAX_REJECTS if asset else most) if asset in (None, entry[0]))
    return [
        {"asset": name, "time": iso(time), "source": reject.source, "reason": reject.reason, "samples": reject.samples}
        | {"excerpt": reject.excerpt.decode(errors="replace")}
        for name, time, reject in islice(rejects, most)
    ]


def _transition(event: Event) -> Document:
    about = {"type": "alarm", "asset": event.alarm.asset, "what": event.what, "user": event.user, "note": event.note}
    return about | {"alarm": event.alarm.document()}


def _command(asset: str, record: Record) -> Document:
    body = record.body
    about = {"type": "command", "asset": asset, "what": body["action"], "user": body["user"]}
    return about | {"arguments": body["arguments"], "refusal": body["refusal"]}
