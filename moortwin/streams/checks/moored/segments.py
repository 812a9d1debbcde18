"""The segments of the lines: their fatigue, and their strength as corrosion takes it."""

import math

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.core.clock import NEVER
from moortwin.core.state import Stateful
from moortwin.models import chain
from moortwin.models.curves import CURVES
from moortwin.site.moored import Layout, Line, LineSegment, LineType
from moortwin.streams.check import Frame
from moortwin.streams.checks.fatigue import Component, Corrosion, FatigueCheck, Loads
from moortwin.streams.checks.moored.tension import TensionCheck
from moortwin.streams.ledger.service import Service


def _parts(layout: Layout) -> list[tuple[int, Line, LineSegment, LineType]]:
    types = layout.asset.line_types
    return [
        (row, line, part, types[part.type]) for row, line in enumerate(layout.asset.lines) for part in line.segments
    ]


def _corrosion(segment: LineSegment, kind: LineType) -> Corrosion | None:
    """Chain can be inspected even if the site file gives it no rate."""
    return (
        Corrosion(kind.diameter, segment.corrosion, 2)
        if kind.diameter and (kind.is_chain or segment.corrosion)
        else None
    )


def line_fatigue(sensors: TensionCheck) -> FatigueCheck | None:
    """Every segment with a fatigue curve, loaded by its line's tension at the fairlead."""
    layout, components = sensors.layout, []
    for row, line, segment, kind in _parts(layout):
        if (spec := kind.fatigue) is None or not layout.sensors(line.id):
            continue
        curve = spec.curve.resolve()
        if curve.measure == "breaking_load":
            reference = chain.CHARACTERISTIC_STRENGTH * (kind.strength or math.nan)
        else:
            reference = chain.two_leg_area(kind.diameter or math.nan) / (1 if kind.is_chain else 2)
        components.append(
            Component(
                f"{line.id}/{segment.id}", curve, (row,), 1 / reference, spec.scf, spec.dff,
                segment.design_life or spec.design_life, segment.budget or spec.budget, _corrosion(segment, kind),
                channels=tuple(layout.sensors(line.id)),
            )
        )  # fmt: skip

    def loads(_: Frame) -> Loads:
        return Loads(sensors.now.uncounted, sensors.now.estimated)

    return FatigueCheck("line_fatigue", components, loads, layout.asset) if components else None


class Strength(Stateful):
    """Diameters are those of the fatigue ledger, which knows of inspections; without one, they follow the rate."""

    KEPT = ("service",)

    def __init__(self, layout: Layout, fatigue: FatigueCheck | None) -> None:
        parts = [part for part in _parts(layout) if part[3].strength]
        self._fatigue = fatigue
        self._lines = np.array([row for row, *_ in parts], np.int64)
        self._new = np.array([kind.strength for *_, kind in parts], float)
        self._stated = np.array([line.breaking_load for line in layout.asset.lines], float)
        components = [
            Component(f"{line.id}/{segment.id}", CURVES["studless_chain"], (), corrosion=_corrosion(segment, kind))
            for _, line, segment, kind in parts
        ]
        self.service = Service(components, layout.asset.installed)
        ledger = fatigue.rows if fatigue else ()
        self._own = [index for index, name in enumerate(self.service.rows) if name in ledger]
        self._theirs = [ledger.index(self.service.rows[index]) for index in self._own]
        self._last: tuple[object, Floats] = None, self._stated

    def start(self, time: int) -> None:
        self.service.first_seen[self.service.first_seen == NEVER] = time

    def weakest(self, time: int) -> Floats:
        """Each line's least corroded breaking load. It is asked for with every frame, and changes seldom."""
        services = (self.service, self._fatigue.book.service) if self._fatigue else (self.service,)
        question = time, [getattr(service, name).tobytes() for service in services for name in Service.PER_ROW]
        if question != self._last[0]:
            self._last = question, self._weakest(time)
        return self._last[1]

    def _weakest(self, time: int) -> Floats:
        nominal, sizes = self.service.nominal, self.service.sizes(time)
        if self._fatigue:
            sizes[self._own] = self._fatigue.sizes(time)[self._theirs]
        weakest = self._stated.copy()
        np.fmin.at(
            weakest, self._lines, chain.corroded_breaking_load(self._new, nominal, np.maximum(nominal - sizes, 0))
        )
        return weakest
