"""Force, moment, section strength and toe depth of each guide pile at the present water level."""

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats, Ints
from moortwin.core.clock import DAY, SECOND
from moortwin.core.quantities import Quantity
from moortwin.models.guide_pile import BlumTable, moment_resistance, sea_force, section_moments
from moortwin.streams.check import Check, Frame
from moortwin.streams.checks.fatigue import FatigueCheck
from moortwin.streams.checks.guided_pontoon.fatigue import CORRODING_ZONE
from moortwin.streams.checks.guided_pontoon.loads import SECTION, PileLoads
from moortwin.streams.checks.piled.watch import PerFrame, Reading, Readout, Watch, utilization_limit
from moortwin.streams.quantities import UTILIZATION, UTILIZATION_MAX
from moortwin.streams.trigger import Wording
from moortwin.streams.views import Limit

FORCE = Quantity("pile_force", "N", "Force of the pontoon on the pile", "max")
FORCE_MAX = Quantity("pile_force_max", "N", "Largest force on the pile to date")
MOMENT = Quantity("pile_moment", "N*m", "Peak bending moment from the pontoon's force, without factors", "max")
EMBEDMENT = Quantity("embedment_utilization", "1", "Toe depth needed over the toe depth built", "max", percent=True)
CORRODED = Quantity("corroded_utilization", "1", "Utilisation of the corroding zone", "max", percent=True)

_RELIEVE = "Keep people off the pontoon, release any vessel alongside, and inspect the pile and its bracket."
OVERSTRESSED = AlarmKind(
    "utilization",
    "High pile bending",
    "The pontoon bears hard on this pile.",
    _RELIEVE,
    UTILIZATION,
    latching=True,
    hides=("pile_force", "embedment"),
)
OVERLOADED = AlarmKind(
    "pile_force",
    "High force on a pile",
    "Heavy weather, ice, a vessel alongside or a jammed bracket.",
    _RELIEVE,
    FORCE,
    latching=True,
)
SHALLOW = AlarmKind(
    "embedment",
    "High load on the soil",
    "With the design's weak soil and scour, this force needs nearly all of the pile's depth.",
    "Relieve the pontoon, then watch the pile for a lasting lean.",
    EMBEDMENT,
    latching=True,
)
NO_FORCE = "its sensors or the water level have no value, or the bracket is off the pile"


class Strength:
    """As in the design: the factored force, in the weak soil, factored, with the whole scour allowance gone."""

    def __init__(self, loads: PileLoads, fatigue: FatigueCheck | None) -> None:
        asset, design = loads.asset, loads.asset.pile_design
        self._loads, self._design, self._life = loads, design, asset.design_life or 0.0
        self._weak = design.blum(scour=design.scour_allowance, soil_factor=design.factors.soil)
        self._embedment = BlumTable(self._weak, design.top, design.toe, "force", "embedment")
        self._sections = design.checked_sections()
        self._corroding = [index for index, section in enumerate(self._sections) if section.corrosion_rate]
        self._since, self._fatigue = asset.installed, fatigue
        self._inspected = np.flatnonzero(
            [row.endswith(f"/{CORRODING_ZONE}") for row in fatigue.rows] if fatigue else []
        )
        weather = asset.weather
        self._sea = asset.rows([weather.wave_height, weather.peak_period, weather.current_speed, weather.water_level])
        self._by_section = PerFrame(self._utilizations)

    def _utilizations(self, frame: Frame) -> Floats:
        """(sections, piles, samples). The sea on the pile adds its Morison load, and at least the design's share."""
        design, loads = self._design, self._loads.at(frame)
        weather = frame.aligned[self._sea]
        weather[:3] = np.abs(weather[:3])  # a current meter may give the ebb as negative
        sea = sea_force(design.diameter, self._weak.seabed, weather, loads.level)
        forces = design.factors.load * np.array([loads.force, loads.force + sea])
        moments = section_moments(self._weak, self._sections, forces, loads.level)
        lost = self._wall_lost(frame.time)
        moments = np.fmax(design.factors.sea_on_pile * moments[:, 0], moments[:, 1])
        for moment, section in zip(moments, self._sections, strict=True):
            loss = lost if section.corrosion_rate else 0.0
            moment /= np.maximum(moment_resistance(design.tube, section.yield_strength, design.factors.steel, loss), 1)
        return moments

    def _wall_lost(self, time: Ints) -> Floats:
        """In the corroding zone, by the end of each sample's day. Inspections are known to the fatigue ledger."""
        rate = self._design.corrosion.rate if self._design.corrosion else 0.0
        days, day_of = np.unique((time // DAY + 1) * DAY, return_inverse=True)
        lost = rate * (
            np.array(self._life) if self._since is None else np.maximum(days[day_of] - self._since, 0) / SECOND
        )
        if self._fatigue is None or not self._inspected.size:
            return lost
        walls = np.array([self._fatigue.sizes(day)[self._inspected] for day in days.tolist()])
        inspected = self._design.wall - walls[day_of].T
        return np.maximum(inspected, lost) if self._since is None else inspected

    def utilization(self, frame: Frame) -> Floats:
        return np.asarray(self._by_section(frame).max(axis=0))

    def corroded(self, frame: Frame) -> Floats:
        return np.asarray(self._by_section(frame)[self._corroding].max(axis=0))

    def embedment(self, frame: Frame) -> Floats:
        loads = self._loads.at(frame)
        needed = self._embedment(self._design.factors.load * loads.force, loads.level)
        return needed / (self._weak.seabed - self._design.toe)

    def wording(self, frame: Frame) -> Wording:
        def governing(row: int, column: int) -> tuple[str, None]:
            section = self._sections[int(self._by_section(frame)[:, row, column].argmax())]
            what = "corroding zone" if section.corrosion_rate else "steel"
            return f"{OVERSTRESSED.cause} The {what} from {section.top:+.1f} to {section.bottom:+.1f} m governs.", None

        return governing


def strength_checks(loads: PileLoads, fatigue: FatigueCheck | None) -> list[Check]:
    design, limits, strength = loads.asset.pile_design, loads.asset.limits, Strength(loads, fatigue)
    piles = SECTION, loads.sources(loads.piles)

    def moment(frame: Frame) -> Floats:
        return loads.stiff.peak_moment(loads.at(frame).force, loads.at(frame).level)

    utilization = Reading(UTILIZATION, strength.utilization, UTILIZATION_MAX)
    force = Reading(FORCE, lambda frame: loads.at(frame).force, FORCE_MAX)
    force_limit = Limit(0.8 * design.design_force, design.design_force)
    embedment = Reading(EMBEDMENT, strength.embedment)
    checks: list[Check] = [
        Watch(
            "pile_utilization",
            *piles,
            utilization,
            NO_FORCE,
            OVERSTRESSED,
            utilization_limit(limits.utilization),
            limits.utilization,
            wording=strength.wording,
        ),
        Watch("pile_force", *piles, force, NO_FORCE, OVERLOADED, force_limit, limits.pile_force),
        Readout("pile_moment", *piles, Reading(MOMENT, moment), NO_FORCE),
        Watch("embedment", *piles, embedment, NO_FORCE, SHALLOW, Limit(0.9, 1.0), limits.embedment),
    ]
    if design.corrosion:
        checks.append(Readout("corroding_zone", *piles, Reading(CORRODED, strength.corroded), NO_FORCE))
    return checks
