"""Each dolphin's load, and its monopile's strength, stiffness and fatigue."""

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.errors import InputError
from moortwin.core.quantities import Quantity
from moortwin.streams.check import Check, Frame
from moortwin.streams.checks.fatigue import Component, FatigueCheck, Loads
from moortwin.streams.checks.fsru_jetty.loads import BerthLoads
from moortwin.streams.checks.piled.stiffness import Movement, StiffnessCheck
from moortwin.streams.checks.piled.watch import PerFrame, Reading, Readout, Watch, utilization_limit
from moortwin.streams.checks.piled.welds import girth_weld
from moortwin.streams.quantities import UTILIZATION, UTILIZATION_MAX
from moortwin.streams.trigger import Wording

SECTION = "dolphins"
NO_LOAD = "one of its lines, or its fender, has no value"
MODES = ("Yield of the pile", "Local buckling of the pile", "The soil's lateral capacity", "The rated load")

LOAD = Quantity("dolphin_load", "N", "Horizontal load on the dolphin", "max")
LOAD_MAX = Quantity("dolphin_load_max", "N", "Largest load on the dolphin to date")
DEFLECTION = Quantity("dolphin_deflection", "m", "Deflection of the monopile's top", "max")
YIELD = Quantity("yield_utilization", "1", "Factored von Mises stress over design strength", "max", percent=True)
BUCKLING = Quantity("buckling_utilization", "1", "Factored stress over buckling strength", "max", percent=True)

OVERLOADED = AlarmKind(
    "utilization",
    "High dolphin utilisation",
    "Its fender or its lines are heavily loaded.",
    "Relieve it by tending the lines or with tugs, then inspect it and watch for a lasting lean.",
    UTILIZATION,
    latching=True,
)


class DolphinStrength:
    """Strength is checked with the factored load, in factored soil, with the whole scour allowance gone."""

    def __init__(self, loads: BerthLoads) -> None:
        self._loads, self._types = loads, loads.asset.monopile_types
        self._weak = {name: pile.model(scour=pile.scour_allowance, factored=True) for name, pile in self._types.items()}
        for name, pile in self._weak.items():
            if not pile.soil_capacity:
                raise InputError(f"monopile type {name}: the soil carries no load at all; check its values and units")
        kinds = [dolphin.monopile for dolphin in loads.dolphins]
        self._rows = {name: np.flatnonzero([kind == name for kind in kinds]) for name in self._types if name in kinds}
        self._rated = np.array([[dolphin.rated_load or np.nan] for dolphin in loads.dolphins])
        self.at_least, self.by_mode = PerFrame(self._under_least_load), PerFrame(self._where_known)

    def _where_known(self, frame: Frame) -> Floats:
        """Utilisations (modes, dolphins, samples); NaN for a mode that does not apply, or a load that is not known."""
        return np.where(np.isnan(self._loads.at(frame).dolphin_load), np.nan, self.at_least(frame))

    def _under_least_load(self, frame: Frame) -> Floats:
        loads = self._loads.at(frame)
        modes = np.full((len(MODES), *loads.least_load.shape), np.nan)
        for name, rows in self._rows.items():
            kind, pile = self._types[name], self._weak[name]
            force = kind.factors.load * loads.least_load[rows]
            torque = kind.factors.load * loads.friction[rows] * (kind.torsion_arm or kind.diameter / 2)
            modes[:3, rows] = *pile.utilizations(force, torque, kind.factors.steel), force / pile.soil_capacity
        modes[3] = loads.least_load / self._rated
        return modes

    def deflection(self, frame: Frame) -> Floats:
        load = self._loads.at(frame).dolphin_load
        deflection = np.full_like(load, np.nan)
        for name, rows in self._rows.items():
            deflection[rows] = self._loads.piles[name].response("top_deflection", load[rows])
        return deflection


def dolphin_checks(loads: BerthLoads) -> list[Check]:
    strength, limits = DolphinStrength(loads), loads.asset.limits
    load = Reading(LOAD, lambda frame: loads.at(frame).dolphin_load, LOAD_MAX)
    checks: list[Check] = [Readout("dolphin_load", SECTION, loads.dolphin_sources(loads.dolphins), load, NO_LOAD)]
    rated = [row for row, dolphin in enumerate(loads.dolphins) if dolphin.monopile or dolphin.rated_load]
    piled = [row for row, dolphin in enumerate(loads.dolphins) if dolphin.monopile]

    def wording(frame: Frame) -> Wording:
        def governing(row: int, column: int) -> tuple[str, None]:
            mode = MODES[int(np.nanargmax(strength.at_least(frame)[:, rated[row], column]))]
            return f"{OVERLOADED.cause} {mode} governs.", None

        return governing

    if rated:
        sources = loads.dolphin_sources(loads.dolphins[row] for row in rated)
        worst = Reading(
            UTILIZATION,
            lambda frame: np.fmax.reduce(strength.by_mode(frame))[rated],
            UTILIZATION_MAX,
            at_least=lambda frame: np.fmax.reduce(strength.at_least(frame))[rated],
        )
        limit = utilization_limit(limits.utilization), limits.utilization
        checks.append(
            Watch("dolphin_utilization", SECTION, sources, worst, NO_LOAD, OVERLOADED, *limit, wording=wording)
        )
    if piled:
        sources = loads.dolphin_sources(loads.dolphins[row] for row in piled)
        readings = (
            Reading(YIELD, lambda frame: strength.by_mode(frame)[0, piled]),
            Reading(BUCKLING, lambda frame: strength.by_mode(frame)[1, piled]),
            Reading(DEFLECTION, lambda frame: strength.deflection(frame)[piled]),
        )
        checks += [Readout(reading.quantity.name, SECTION, sources, reading, NO_LOAD) for reading in readings]
    return checks


def stiffness_check(loads: BerthLoads) -> StiffnessCheck | None:
    """For breasting dolphins whose lean and fender deflection are both measured."""
    asset = loads.asset
    watched = [
        (dolphin, row, dolphin.monopile)
        for row, fender in enumerate(asset.fenders)
        if fender.deflection and (dolphin := asset.dolphin(fender.dolphin)).inclination and dolphin.monopile
    ]
    if not watched:
        return None
    dolphins, fenders, kinds = (list(column) for column in zip(*watched, strict=True))
    allowances = [asset.monopile_types[kind].scour_allowance for kind in kinds]
    scoured = {
        kind: asset.monopile_types[kind].model(scour=depth) for kind, depth in zip(kinds, allowances, strict=True)
    }
    levers = np.array([[loads.piles[kind].load_level - loads.piles[kind].seabed] for kind in kinds])
    inclinations = asset.rows(dolphin.inclination for dolphin in dolphins)
    rated_force = np.array([[loads.fenders[row].reactions[-1]] for row in fenders])

    def movement(frame: Frame) -> Movement:
        found = loads.at(frame)
        force = np.where(found.from_motion, np.nan, found.fender_force)[fenders]
        vectors = np.zeros((3, 2, *force.shape))
        vectors[0, 0] = frame.aligned[inclinations]
        for vector, piles in zip(vectors[1:], (loads.piles, scoured), strict=True):
            vector[0] = [piles[kind].response("rotation", push) for kind, push in zip(kinds, force, strict=True)]
        return Movement(force / rated_force, np.broadcast_to(levers, force.shape), *vectors)

    sources = {d.id: (d.inclination, asset.fenders[row].deflection) for d, row in zip(dolphins, fenders, strict=True)}
    names = tuple(sources)
    return StiffnessCheck(SECTION, sources, movement, allowances, asset.limits, loaded=names, inclined=names)


def fatigue_check(loads: BerthLoads) -> FatigueCheck | None:
    """A breasting dolphin tires under its fender's force, and a mooring dolphin under the sum of its lines."""
    sources = loads.dolphin_sources(loads.dolphins)
    piled = [(index, dolphin.id, dolphin.monopile) for index, dolphin in enumerate(loads.dolphins) if dolphin.monopile]
    components = []
    for row, (_, name, kind) in enumerate(piled):
        pile, channels = loads.asset.monopile_types[kind], tuple(channel for channel in sources[name] if channel)
        if pile.fatigue:
            components.append(girth_weld(f"{name}/girth_weld", pile.tube, pile.fatigue, [2 * row], channels))
        if head := pile.head:
            spec = head.fatigue
            components.append(
                Component(
                    f"{name}/head", spec.curve.resolve(), (2 * row + 1,), head.stress_per_load, spec.scf, spec.dff,
                    spec.design_life, spec.budget, mean_stress=head.mean_stress, channels=channels,
                )
            )  # fmt: skip

    def source(frame: Frame) -> Loads:
        """Two rows for each dolphin: the pile's peak moment, and the force on its head."""
        found = loads.at(frame)
        values = np.empty((len(piled), 2, len(frame.time)))
        estimated = np.zeros(values.shape, np.bool_)
        for row, (index, name, kind) in enumerate(piled):
            force = found.dolphin_load[index]
            if (fender := loads.fender_of.get(name)) is not None:
                force, estimated[row] = found.fender_force[fender], found.from_motion[fender]
            values[row] = loads.piles[kind].response("moment", force), force
        return Loads(values.reshape(2 * len(piled), -1), estimated.reshape(2 * len(piled), -1))

    return FatigueCheck("dolphin_fatigue", components, source, loads.asset) if components else None
