"""One message being decoded: the samples found in it so far, and what was refused."""

import json
import math
from typing import Any

import numpy as np
import orjson

from moortwin.core.arrays import Floats, Ints
from moortwin.core.blocks import Block, Reject
from moortwin.core.clock import iso
from moortwin.ingest.conversion import Conversion
from moortwin.ingest.payloads import limits
from moortwin.ingest.payloads.limits import Refusal, too_large
from moortwin.site.channels import Channel
from moortwin.site.units import parse_unit


class Message:
    """Formats give their samples one at a time to `add`, or as a finished block to `add_block`."""

    def __init__(self, topic: str, payload: bytes, received: int, retained: bool, conversion: Conversion) -> None:
        self.topic, self.payload, self.retained, self.conversion = topic, payload, retained, conversion
        self.received = (received + 500) // 1000 * 1000
        self.instants = 0  # counted against the limit
        self._blocks: list[Block] = []
        self._rejects: list[Reject] = []
        self._samples: dict[tuple[int, int], float] = {}
        self._surplus: list[int] = []

    def json(self) -> Any:
        text = self.payload.removeprefix(b"\xef\xbb\xbf").rstrip(b"\0")
        try:
            return orjson.loads(text)
        except orjson.JSONDecodeError as error:
            if "depth" in error.msg:
                raise Refusal(f"JSON nested more than {limits.MAX_DEPTH} deep") from None
            problem = Refusal(f"not JSON: {error.msg} at character {error.pos}")
        try:
            # Many devices write NaN or Infinity, which JSON lacks. That should cost the value, not the message.
            return json.loads(text.decode())
        except (ValueError, RecursionError):
            raise problem from None

    def number(self, name: str, channel: Channel, value: object) -> float:
        """A raw value. It is NaN if the value is missing, or unusable and so rejected."""
        try:
            return _number(channel, value)
        except Refusal as refusal:
            self.reject(f"channel {name!r}: {refusal}")
            return math.nan

    def add(self, row: int, time: int | None, raw: float) -> None:
        """A raw value at a time by the device's clock, or without one."""
        self.add_si(row, time, raw * self.conversion.gain.item(row) + self.conversion.bias.item(row))

    def add_si(self, row: int, time: int | None, value: float) -> None:
        if math.isnan(value) or (time is None and self.retained):
            return
        utc = self.received if time is None else time - self.conversion.clock_offset.item(row)
        if problem := self._mistimed(utc):
            self.reject(problem)
        elif self._samples.setdefault((utc, row), value) != value:
            self._samples[utc, row] = value
            self.reject("a channel has several values for one time; the last was kept")

    def add_block(self, time: Ints, raw: Floats, device_clock: bool) -> None:
        """Raw values (channels, n) at ascending times. The array is converted in place."""
        block = self.conversion.to_si(time, raw)
        for part in self.conversion.retime(block) if device_clock else [block]:
            if problem := self._mistimed(part.time.item(0)) or self._mistimed(part.time.item(-1)):
                self.reject(problem, max(part.samples, 1))
            else:
                self._blocks.append(part)

    def reject(self, reason: str, samples: int = 1, excerpt: bytes | None = None) -> None:
        if len(self._rejects) < limits.MAX_REJECTS:
            excerpt = (self.payload if excerpt is None else excerpt)[: limits.EXCERPT]
            self._rejects.append(Reject(self.topic[:1024], _printable(reason), samples, excerpt))
        else:
            self._surplus.append(samples)

    def close(self) -> None:
        """Put the blocks in time order, in which they are cheap to merge, and add one of the single samples."""
        if len(self._blocks) > 1:
            self._blocks.sort(key=lambda block: block.time.item(0))
        if not self._samples:
            return
        times = sorted({time for time, _ in self._samples})
        if problem := too_large(len(self.conversion.gain), len(times)):
            self.reject(problem, len(self._samples))
            return
        columns = {time: column for column, time in enumerate(times)}
        values = np.full((len(self.conversion.gain), len(times)), np.nan)
        for (time, row), value in self._samples.items():
            values[row, columns[time]] = value
        self._blocks.append(Block(np.array(times, np.int64), self.conversion.finish(values)))

    def results(self) -> list[Block | Reject]:
        found: list[Block | Reject] = [*self._blocks, *self._rejects]
        if self._surplus:
            reason = f"{len(self._surplus)} more problems in the same message"
            found.append(Reject(self.topic[:1024], reason, sum(self._surplus), self.payload[: limits.EXCERPT]))
        return found

    def _mistimed(self, time: int) -> str | None:
        if time == self.received:
            return None
        if time < limits.EARLIEST:
            return f"time {iso(time)} is before 2000; check the device's clock and the unit of its times"
        if time - self.received > limits.MAX_AHEAD:
            return f"time {iso(time)} is over a year ahead; check the device's clock"
        return None


def _printable(text: str) -> str:
    """Without lone surrogates, which JSON can spell and UTF-8 cannot store."""
    return text.encode(errors="replace").decode()


def _number(channel: Channel, value: object) -> float:
    if value is None:
        return math.nan
    if isinstance(value, bool):
        state = channel.state_number(str(value))
        if state is None and parse_unit(channel.unit).si != "1":
            raise Refusal(f"{str(value).lower()} is not a number")
        return float(value) if state is None else state
    if isinstance(value, str):
        if (state := channel.state_number(value)) is not None:
            return state
        if value.strip().lower() in ("", "null"):
            return math.nan
        value = _from_text(value, channel)
    if not isinstance(value, int | float):
        raise Refusal(f"expected a number, not {'an object' if isinstance(value, dict) else 'a nested value'}")
    if not abs(value) <= limits.MAX_VALUE:
        raise Refusal(
            "the value is not finite" if isinstance(value, float) and not math.isfinite(value) else "too large"
        )
    return float(value)


def _from_text(text: str, channel: Channel) -> float:
    try:
        if "_" not in text:  # Python reads 1_0 as ten
            return float(text)
    except ValueError:
        pass
    expected = f"one of its states ({', '.join(channel.states):.200})" if channel.states else "a number"
    raise Refusal(f"{text[:40]!r} is not {expected}")
