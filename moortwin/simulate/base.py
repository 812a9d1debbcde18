"""What the simulator of a kind of structure provides: `simulate/<kind>.py` has a class `Simulator(Simulation)`."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

import numpy as np

from moortwin.core.arrays import Bools, Floats
from moortwin.core.errors import InputError
from moortwin.site.asset import Asset
from moortwin.site.base import unknown

A = TypeVar("A", bound=Asset)
Signals = dict[str, Floats]


@dataclass(frozen=True, slots=True)
class Fault:
    """Written `name[:element][@start][=size]`, as in `drift:L3@10min=-12%`. `start` is in seconds, `size` in SI."""

    name: str
    element: str | None = None
    start: float = 0.0
    size: float | None = None

    def size_or(self, default: float) -> float:
        return default if self.size is None else self.size

    def ramp(self, seconds: Floats, duration: float = 0.0) -> Floats:
        """0 before the start, rising to 1 over `duration`."""
        if duration == 0:
            return (seconds >= self.start).astype(np.float64)
        return np.clip((seconds - self.start) / duration, 0.0, 1.0)

    def during(self, seconds: Floats) -> Bools:
        """For a fault whose size is how long it lasts; without one, it lasts for good."""
        return (seconds >= self.start) & (seconds < self.start + self.size_or(np.inf))

    def target(self, elements: Sequence[str]) -> int:
        """The index of the element meant; the first if none was named."""
        if not elements or (self.element is not None and self.element not in elements):
            raise InputError(f"fault {self.name}: {unknown('element', self.element, elements)}")
        return elements.index(self.element) if self.element else 0


class Simulation(Generic[A]):
    """Healthy signals unless given faults. Weather and unused channels that it leaves out are filled in for it."""

    FAULTS: ClassVar[dict[str, str]] = {}  # name -> what it does, with the meaning and default of its size
    DEMO: ClassVar[tuple[str, ...]] = ()  # faults for the demo, which raise an alarm within 40 s of the start

    def __init__(self, asset: A, faults: Sequence[Fault], seed: int) -> None:
        self.asset, self.faults, self.seed = asset, faults, seed
        self._generators: dict[str, np.random.Generator] = {}

    @classmethod
    def possible(cls, asset: A) -> dict[str, str]:
        """Those of FAULTS that this asset can have."""
        return cls.FAULTS

    def signals(self, seconds: Floats) -> Signals:
        """SI values by channel name at these times since the start. Called with consecutive stretches of time."""
        raise NotImplementedError

    def named(self, name: str) -> list[Fault]:
        return [fault for fault in self.faults if fault.name == name]

    def storm(self, seconds: Floats, default: float) -> Floats:
        """The factor by which the faults called `storm` have raised the weather, each within five minutes."""
        factor = np.ones(len(seconds))
        for fault in self.named("storm"):
            factor += (fault.size_or(default) - 1) * fault.ramp(seconds, 300.0)
        return factor

    def noise(self, key: str, size: int) -> Floats:
        """The next standard normal values of the stream `key`, the same however the time is cut."""
        if key not in self._generators:
            self._generators[key] = np.random.default_rng([self.seed, zlib.crc32(key.encode())])
        return self._generators[key].standard_normal(size)

    def wave(self, key: str, seconds: Floats, period: float, spread: float = 0.3) -> Floats:
        """An irregular signal with unit standard deviation and periods within `spread` of `period`; never above 4."""
        generator = np.random.default_rng([self.seed, zlib.crc32(key.encode()), 1])
        frequencies = 2 * np.pi / (period * generator.uniform(1 - spread, 1 + spread, 8))
        phases = generator.uniform(0, 2 * np.pi, 8)
        signal: Floats = 0.5 * np.sin(frequencies[:, None] * seconds + phases[:, None]).sum(axis=0)
        return signal
