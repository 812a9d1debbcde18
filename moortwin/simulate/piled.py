"""What the simulators of guide piles and dolphins have in common."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from moortwin.core.arrays import Floats
from moortwin.core.errors import InputError
from moortwin.simulate.base import Fault, Signals, Simulation
from moortwin.site.piled import PlaneMotion, SteelPile

BUILD_UP = 10.0  # s


def motion_signals(
    simulator: Simulation[Any], channels: PlaneMotion | None, motion: Iterable[Floats], noise: Sequence[float]
) -> Signals:
    """Those of surge, sway and yaw that are measured, each with noise of that standard deviation."""
    if channels is None:
        return {}
    return {
        name: values + deviation * simulator.noise(name, len(values))
        for name, values, deviation in zip(channels.names, motion, noise, strict=True)
        if name
    }


def size_of(fault: Fault, default: float, largest: float, example: str) -> float:
    size = fault.size_or(default)
    if not 0 <= size <= largest:
        raise InputError(f"fault {fault.name}: its size is out of range; write it as in {fault.name}={example}")
    return size


def scour_depth(fault: Fault, pile: SteelPile, toe: float) -> float:
    deepest = (pile.seabed - toe) / 2
    return size_of(fault, min(2.5 * pile.scour_allowance, deepest), deepest, "2m")


def lean_angle(fault: Fault, seconds: Floats) -> Floats:
    return size_of(fault, math.radians(0.3), math.radians(10), "0.3deg") * fault.ramp(seconds, BUILD_UP)
