"""From hook loads, fender deflections and the vessel's motion to the load on each fender and dolphin."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from moortwin.core.arrays import Bools, Floats
from moortwin.models.fender import Fender, breasting_load
from moortwin.site.fsru_jetty import Dolphin, FsruJetty
from moortwin.streams.check import Frame
from moortwin.streams.checks.piled.motion import Travel
from moortwin.streams.checks.piled.watch import PerFrame, Sources

SECTION = "berth"


class Loads(NamedTuple):
    """Each is (elements, samples). Dolphins are those of `BerthLoads.dolphins`."""

    tension: Floats
    compression: Floats
    fender_force: Floats
    from_motion: Bools  # fenders whose force is worked out from the vessel's motion
    dolphin_load: Floats  # NaN unless all its lines and its fender have a value
    least_load: Floats  # from those of them that have one
    friction: Floats  # of each dolphin's fender, along the berth; zero where that has no value


class BerthLoads:
    """A fender's own deflection is used where it has a value. Otherwise the hull's travel is shared between the
    fender and its dolphin, as springs in series."""

    def __init__(self, asset: FsruJetty) -> None:
        self.asset = asset
        loaded = {line.dolphin for line in asset.lines} | {fender.dolphin for fender in asset.fenders}
        self.dolphins = [dolphin for dolphin in asset.dolphins if dolphin.id in loaded]
        self.fender_of = {fender.dolphin: row for row, fender in enumerate(asset.fenders)}
        self.piles = {name: pile.model() for name, pile in asset.monopile_types.items()}
        types = [asset.fender_types[fender.type] for fender in asset.fenders]
        self.fenders = [kind.model() for kind in types]
        self.in_series = [self._in_series(row) for row in range(len(types))]
        self.at_rest = [
            spring.deflection(np.array(f.pretension)) for spring, f in zip(self.in_series, asset.fenders, strict=True)
        ]
        self.contacts = [
            (asset.dolphin(f.dolphin).position[0], asset.berth_side * asset.vessel.beam / 2) for f in asset.fenders
        ]
        self._diameters = np.array([kind.diameter for kind in types])[:, None]
        self._friction = [kind.friction for kind in types]
        self._travel = Travel(asset, asset.vessel.motion, self.contacts)
        self._hooks = asset.rows(line.tension for line in asset.lines)
        self._deflections = asset.rows(fender.deflection for fender in asset.fenders)
        self.lines_of = [np.flatnonzero([line.dolphin == d.id for line in asset.lines]) for d in self.dolphins]
        self.at = PerFrame(self._loads)

    def _in_series(self, row: int) -> Fender:
        pile = self.asset.dolphin(self.asset.fenders[row].dolphin).monopile
        return self.fenders[row].behind(partial(self.piles[pile].response, "deflection")) if pile else self.fenders[row]

    def fender_sources(self) -> Sources:
        motion = self.asset.vessel.motion.names if self.asset.vessel.motion else ()
        return {fender.id: (fender.deflection,) if fender.deflection else motion for fender in self.asset.fenders}

    def dolphin_sources(self, dolphins: Iterable[Dolphin]) -> Sources:
        sources: dict[str, list[str | None]] = {dolphin.id: [] for dolphin in dolphins}
        for line in self.asset.lines:
            sources.get(line.dolphin, []).append(line.tension)
        for fender, channels in zip(self.asset.fenders, self.fender_sources().values(), strict=True):
            sources.get(fender.dolphin, []).extend(channels)
        return sources

    def _loads(self, frame: Frame) -> Loads:
        tension, deflection = frame.aligned[self._hooks], np.maximum(frame.aligned[self._deflections], 0.0)
        from_motion, force = np.isnan(deflection), np.empty_like(deflection)
        travel = self.asset.berth_side * self._travel(frame)[1] if from_motion.any() else deflection
        for row, fender in enumerate(self.fenders):
            if (missing := from_motion[row]).any():
                reaction = self.in_series[row].force(self.at_rest[row] + travel[row, missing])
                deflection[row, missing] = fender.deflection(reaction)
            force[row] = fender.force(deflection[row])
        return Loads(tension, deflection / self._diameters, force, from_motion, *self._on_dolphins(tension, force))

    def _on_dolphins(self, tension: Floats, force: Floats) -> tuple[Floats, Floats, Floats]:
        least = np.array([np.fmax(tension[lines], 0.0).sum(axis=0) for lines in self.lines_of])
        unknown = np.array([np.isnan(tension[lines]).any(axis=0) for lines in self.lines_of])
        friction = np.zeros_like(least)
        for index, dolphin in enumerate(self.dolphins):
            if (own := self.fender_of.get(dolphin.id)) is not None:
                push = np.fmax(force[own], 0.0)
                unknown[index] |= np.isnan(force[own])
                least[index] = breasting_load(push, least[index], self._friction[own])
                friction[index] = self._friction[own] * push
        return np.where(unknown, np.nan, least), least, friction
