"""Runs the simulator of any asset, and adds what all kinds share: weather, spare channels and sensor faults."""

import re
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.core.blocks import Block
from moortwin.core.errors import InputError
from moortwin.simulate.base import Fault, Simulation
from moortwin.site.asset import Asset
from moortwin.site.base import unknown
from moortwin.site.units import parse_unit, to_si

SENSOR_FAULTS = {
    "dropout": "The named channel stops; size is how long (default: for good)",
    "gateway": "Every channel stops, or those of the named gateway; size is how long (default: for good)",
    "stuck": "The named channel keeps repeating one value",
    "spike": "One sample of the named channel is off by size (default: 20 times its value)",
}
# Mean, standard deviation and period of fair weather, in SI.
_FAIR_WEATHER = {
    "wave_height": (0.8, 0.05, 7200),
    "peak_period": (6.0, 0.1, 9000),
    "wave_direction": (4.0, 0.05, 9000),
    "swell_height": (0.4, 0.03, 20000),
    "swell_period": (11.0, 0.2, 20000),
    "swell_direction": (4.5, 0.03, 20000),
    "wind_speed": (7.0, 0.8, 300),
    "wind_direction": (4.0, 0.08, 900),
    "current_speed": (0.3, 0.04, 20000),
    "current_direction": (1.0, 0.1, 20000),
    "water_level": (0.0, 0.3, 44700),
    "air_temperature": (283.0, 1.0, 86400),
    "water_temperature": (282.0, 0.2, 86400),
}
_FAULT = re.compile(r"([\w-]+)(?::([^@=]+))?(?:@([^=]+))?(?:=(.+))?")


def simulator_class(asset: Asset) -> type[Simulation[Any]]:
    simulator: type[Simulation[Any]] = import_module(f"moortwin.simulate.{asset.kind}").Simulator
    return simulator


def faults_of(asset: Asset) -> dict[str, str]:
    return simulator_class(asset).possible(asset) | SENSOR_FAULTS


def parse_fault(text: str) -> Fault:
    """`name[:element][@start][=size]`"""
    match = _FAULT.fullmatch(text.strip())
    if match is None:
        raise InputError(f"fault {text!r}: write name[:element][@start][=size], as in drift:L3@10min=-12%")
    name, element, start, size = match.groups()
    try:
        amount = None if size is None else to_si(size, re.sub(r"^[-+\d.eE\s]*\d\.?\s*", "", size) or "1")
        return Fault(name, element, to_si(start, "s") if start else 0.0, amount)
    except ValueError as error:
        raise InputError(f"fault {text!r}: {error}") from None


class Stream:
    """An asset's samples from `start` (nanoseconds) on, at `rate` per second."""

    def __init__(self, asset: Asset, faults: Sequence[Fault], start: int, rate: float = 10.0, seed: int = 0) -> None:
        known = faults_of(asset)
        for fault in faults:
            if fault.name not in known:
                raise InputError(f"{asset.id}: {unknown('fault', fault.name, known)}")
        self.asset, self.start, self.rate = asset, start, rate
        self._simulator = simulator_class(asset)(asset, faults, seed)
        self._weather = {channel: role for role, channel in asset.weather if channel}
        self._count = 0
        self._stuck: dict[int, float] = {}

    def until(self, duration: float, chunk: int = 16384) -> Iterator[Block]:
        """Carry on to `duration` seconds after the start, in blocks of at most `chunk` instants."""
        while (count := min(chunk, round(duration * self.rate) - self._count)) > 0:
            seconds = (self._count + np.arange(count)) / self.rate
            self._count += count
            signals = self._simulator.signals(seconds)
            values = np.empty((len(self.asset.channels), count))
            for row, name in enumerate(self.asset.channels):
                values[row] = signals[name] if name in signals else self._spare(name, seconds)
            self._break_sensors(seconds, values)
            yield Block(self.start + np.round(seconds * 1e6).astype(np.int64) * 1000, values)

    def _spare(self, name: str, seconds: Floats) -> Floats:
        unit = parse_unit(self.asset.channels[name].unit)
        mean, deviation, period = _FAIR_WEATHER.get(self._weather.get(name, ""), (unit.offset, unit.scale, 8))
        return mean + deviation * self._simulator.wave(name, seconds, period)

    def _break_sensors(self, seconds: Floats, values: Floats) -> None:
        channels = self.asset.channels
        for fault in self._simulator.faults:
            if fault.name in self._simulator.FAULTS:
                continue
            begun, during = seconds >= fault.start, fault.during(seconds)
            if fault.name == "gateway":
                owners = [channel.gateway or "gateway" for channel in channels.values()]
                fault.target(owners)  # refuses a gateway that does not exist
                values[np.ix_(np.array([fault.element in (None, owner) for owner in owners]), during)] = np.nan
                continue
            row = fault.target(list(channels))
            if fault.name == "dropout":
                values[row, during] = np.nan
            elif fault.name == "stuck" and begun.any():
                values[row, begun] = self._stuck.setdefault(row, values[row, begun][0])
            elif fault.name == "spike":
                at = np.round(seconds * self.rate) == round(fault.start * self.rate)
                values[row, at] += 20 * values[row, at] if fault.size is None else fault.size


def site_streams(assets: Sequence[Asset], faults: Sequence[str], start: int, rate: float, seed: int) -> list[Stream]:
    """A fault goes to the asset named before it, as in `bridge/drift:L3`, or else to the first that knows it."""
    assigned: dict[str, list[Fault]] = {asset.id: [] for asset in assets}
    for text in faults:
        named = [asset for asset in assets if text.startswith(f"{asset.id}/")]
        fault = parse_fault(text.partition("/")[2] if named else text)
        owner = next((asset for asset in named or assets if fault.name in faults_of(asset)), (named or assets)[0])
        assigned[owner.id].append(fault)
    return [Stream(asset, assigned[asset.id], start, rate, seed + index) for index, asset in enumerate(assets)]
