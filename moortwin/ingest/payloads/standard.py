"""moortwin's own payload: {"time": ..., "interval": ..., "values": {channel: number or list}}."""

import struct
from collections.abc import Callable
from functools import lru_cache
from itertools import starmap
from typing import Any

import numpy as np

from moortwin.core.arrays import Floats, Ints, brief
from moortwin.ingest.payloads import times
from moortwin.ingest.payloads.limits import MAX_VALUE, Refusal, require_few, too_large
from moortwin.ingest.payloads.message import Message
from moortwin.site.asset import Asset
from moortwin.site.base import unknown

_SINGLE = -1  # in place of a length, for a value that is no list
_SUGGESTIONS = 256  # unknown names that are given the nearest known one, which is slow to find


class StandardFormat:
    def __init__(self, asset: Asset) -> None:
        self._channels = asset.channels
        self._names = list(asset.channels)
        self._rows = {name: row for row, name in enumerate(self._names)}
        self._unknown: dict[str, str] = {}

    def read(self, message: Message) -> None:
        document = message.json()
        if not isinstance(document, list) or not document:
            self._read_one(document, message, alone=True)
            return
        require_few(len(document), "entries")
        for entry in document:
            try:
                self._read_one(entry, message, alone=False)
            except Refusal as refusal:
                message.reject(str(refusal))

    def _read_one(self, document: Any, message: Message, alone: bool) -> None:
        values = document.get("values") if isinstance(document, dict) else None
        if not isinstance(values, dict):
            raise Refusal('expected {"time": ..., "values": {"channel": number}}')
        timed = document.get("time") is not None
        if not timed and (misnamed := document.keys() & {"timestamp", "ts", "Time", "t", "datetime"}):
            raise Refusal(f"the time's key is 'time', not {min(misnamed)!r}")
        if not timed and message.retained:
            return
        if not values.keys() <= self._rows.keys():
            values = self._known(values, message)
        shapes = {len(value) if type(value) is list else _SINGLE for value in values.values()}
        if not shapes - {0}:
            return
        try:
            time = _times(document, self._count(shapes, message), message.received)
        except Refusal as refusal:
            message.reject(str(refusal), max(sum(map(_samples, values.values())), 1))
            return
        if alone or shapes != {_SINGLE}:
            self._add_block(time, values, shapes, timed, message)
        else:  # the entries of a list join into one block
            for name, value in values.items():
                message.add(self._rows[name], time.item(0) if timed else None, self._number(name, value, message))

    def _count(self, shapes: set[int], message: Message) -> int:
        """How many instants the values span. A single value beside lists belongs to the first."""
        if len(shapes - {_SINGLE, 0}) > 1:
            raise Refusal("the lists differ in length; pad them with null, or send each rate in its own message")
        count = max(1, *shapes)
        if problem := too_large(len(self._names), message.instants + count):
            raise Refusal(problem)
        message.instants += count
        return count

    def _add_block(self, time: Ints, values: dict[str, Any], shapes: set[int], timed: bool, message: Message) -> None:
        raw = self._plain(values, len(time), shapes, message.payload)
        if raw is None:
            raw = self._one_by_one(values, len(time), message)
            filled = ~np.isnan(raw).all(axis=0)
            time, raw = time[filled], np.ascontiguousarray(raw[:, filled])
        if len(time):
            message.add_block(time, raw, timed)

    def _known(self, values: dict[str, Any], message: Message) -> dict[str, Any]:
        strangers = [name for name in values if name not in self._rows]
        name = strangers[0][:128]
        if name not in self._unknown and len(self._unknown) < _SUGGESTIONS:
            self._unknown[name] = unknown("channel", name, self._names)
        others = f" ({len(strangers) - 1} more are unknown)" if len(strangers) > 1 else ""
        reason = self._unknown.get(name, f"unknown channel {name!r}") + others
        message.reject(reason, max(sum(_samples(values[name]) for name in strangers), 1))
        return {name: value for name, value in values.items() if name in self._rows}

    def _plain(self, values: dict[str, Any], count: int, shapes: set[int], payload: bytes) -> Floats | None:
        """The quick way, for a message that holds nothing but finite numbers. None for any other."""
        if len(shapes) > 1:
            return None
        lists = [values.values()] if _SINGLE in shapes else values.values()
        try:
            packed = bytearray().join(starmap(_doubles(len(values) if _SINGLE in shapes else count), lists))
        except (struct.error, OverflowError):
            return None
        given: Floats = np.ndarray((len(values), count), np.float64, packed)
        usable, binary = _inspect(given)
        if not usable or (binary and (b"true" in payload or b"false" in payload)):  # they are packed as 1 and 0
            return None
        if list(values) == self._names:
            return given
        raw = np.full((len(self._names), count), np.nan)
        raw[[self._rows[name] for name in values]] = given
        return raw

    def _one_by_one(self, values: dict[str, Any], count: int, message: Message) -> Floats:
        raw = np.full((len(self._names), count), np.nan)
        for name, value in values.items():
            numbers = [
                item if type(item) is float and -MAX_VALUE <= item <= MAX_VALUE else self._number(name, item, message)
                for item in (value if type(value) is list else [value])
            ]
            raw[self._rows[name], : len(numbers)] = numbers
        return raw

    def _number(self, name: str, value: object, message: Message) -> float:
        return message.number(name, self._channels[name], value)


@lru_cache(maxsize=64)
def _doubles(count: int) -> Callable[..., bytes]:
    return struct.Struct(f"{count}d").pack


@brief
def _inspect(values: Floats) -> tuple[bool, bool]:
    """Whether all are within the limit, and whether any is 0 or 1."""
    unusable = binary = 0
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            value = values[row, column]
            unusable += not abs(value) <= MAX_VALUE
            binary += (value == 0.0) | (value == 1.0)
    return unusable == 0, binary > 0


def _samples(value: object) -> int:
    return len(value) - value.count(None) if isinstance(value, list) else int(value is not None)


def _times(document: dict[str, Any], count: int, received: int) -> Ints:
    given = document.get("time")
    if not isinstance(given, list):
        return times.series(None if given is None else times.moment(given), document.get("interval"), count, received)
    if len(given) != count:
        raise Refusal(f"{len(given)} times for {count} values")
    time = np.array([times.instant(times.moment(item)) for item in given], np.int64)
    if (np.diff(time) <= 0).any():
        raise Refusal("the list of times does not ascend")
    return time
