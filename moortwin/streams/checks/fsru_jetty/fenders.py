"""Fender compression and force, and the force against what the weather should give."""

import math
from collections.abc import Sequence

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.clock import MINUTE
from moortwin.core.quantities import Quantity
from moortwin.models.fender import GUST_FACTOR, BeamWeather
from moortwin.site.fsru_jetty import ExpectedLoad
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.checks.fsru_jetty.loads import SECTION, BerthLoads
from moortwin.streams.checks.piled.watch import Reading, Readout, Watch, named_rows, utilization_limit
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel
from moortwin.streams.windows import Bins

WINDOW = 10 * MINUTE
NEEDED = ("wave_height", "peak_period", "wind_speed", "current_speed", "wave_direction")
_WEATHER = (*NEEDED, "wind_direction", "swell_height")
ABEAM = math.cos(math.radians(60))
SQUALL_RISE = 5.0  # m/s above the mean, besides exceeding the method's gust factor
SLIGHT_SWELL = 0.25  # m
NO_DEFLECTION = "neither its deflection nor the vessel's motion has a value"

COMPRESSION = Quantity("fender_compression", "1", "Fender deflection over its diameter", "max", percent=True)
RATING = Quantity("fender_utilization", "1", "Fender compression over its rated compression", "max", percent=True)
RATING_MAX = Quantity("fender_utilization_max", "1", "Largest use of the rated compression to date", percent=True)
FORCE = Quantity("fender_force", "N", "Fender reaction", "max")
FORCE_MAX = Quantity("fender_force_max", "N", "Largest fender reaction to date")
EXPECTED = Quantity("fender_force_expected", "N", "Largest fender force that the weather should give", period=WINDOW)
RATIO = Quantity("fender_force_ratio", "1", "Largest force in ten minutes over the expected one", period=WINDOW)

CRUSHED = AlarmKind(
    "fender_compression",
    "High fender compression",
    "The vessel is driven onto the berth, or the fender has lost pressure. Past the rating its force is understated.",
    "Check the fender's pressure and the hull's clearance; consider stopping the transfer and calling tugs.",
    RATING,
    latching=True,
)
UNEXPLAINED = AlarmKind(
    "fender_load",
    "Fender load higher than the weather explains",
    "The vessel lies unevenly, a neighbouring fender is soft, or there is swell or a passing ship.",
    "Compare the fenders, and check their pressures and the lines.",
    RATIO,
)


def fender_checks(loads: BerthLoads) -> list[Check]:
    asset, fenders = loads.asset, (SECTION, loads.fender_sources())
    rated = np.array([[asset.fender_types[fender.type].rated_compression] for fender in asset.fenders])
    rating = Reading(RATING, lambda frame: loads.at(frame).compression / rated, RATING_MAX)
    compression = Reading(COMPRESSION, lambda frame: loads.at(frame).compression)
    force = Reading(FORCE, lambda frame: loads.at(frame).fender_force, FORCE_MAX)
    limits = utilization_limit(asset.limits.fender_utilization), asset.limits.fender_utilization
    return [
        Watch("fender_utilization", *fenders, rating, NO_DEFLECTION, CRUSHED, *limits),
        Readout("fender_compression", *fenders, compression, NO_DEFLECTION),
        Readout("fender_force", *fenders, force, NO_DEFLECTION),
    ]


class ExpectedLoadCheck(Check):
    """Outside the method's range there is no expected value, and the status says which bound was passed."""

    name = "expected_fender_load"
    quantities = (EXPECTED, RATIO)
    PER_ROW = ("no_force",)
    KEPT = ("bins", "trigger", "out_of_range")

    def __init__(self, loads: BerthLoads, method: ExpectedLoad) -> None:
        asset, vessel = loads.asset, loads.asset.vessel
        self._loads, self._method, self._sources = loads, method, loads.fender_sources()
        self._weather = asset.rows(getattr(asset.weather, field) for field in _WEATHER)
        coefficients = method.share, method.wind_coefficient, method.current_coefficient
        heights, deflections = np.array(method.wave_deflection).T
        self._storm = BeamWeather(vessel.length, vessel.freeboard, vessel.draught, *coefficients, heights, deflections)
        self.rows = tuple(self._sources)
        self.bins = Bins((*_WEATHER, *named_rows(self.rows, ["force"])), WINDOW)
        self.trigger = Trigger(UNEXPLAINED, self.rows, Limit(1.2, 1.6), asset.limits.fender_load, delay=600)
        self.out_of_range = "waiting for ten minutes of data"
        self.no_force = np.zeros(len(self.rows), np.bool_)  # in the last window that was judged

    def update(self, frame: Frame, out: Output) -> None:
        height, period, wind, current, waves_from, wind_from, swell = frame.aligned[self._weather]
        weather = [height, period, wind, np.abs(current), self._abeam(waves_from), self._abeam(wind_from), swell]
        closed = self.bins.feed(frame.time, np.concatenate([weather, self._loads.at(frame).fender_force]))
        for index, start in enumerate(closed.start.tolist()):
            mean, largest = closed.mean[: len(_WEATHER), index], closed.max[:, index]
            self.out_of_range = self._why_not(mean, gust=float(largest[_WEATHER.index("wind_speed")]))
            if not self.out_of_range:
                self._judge(start, mean, largest[len(_WEATHER) :], out)

    def _abeam(self, bearing: Floats) -> Floats:
        """1 for weather that comes straight onto the berth."""
        asset = self._loads.asset
        return np.asarray(-asset.berth_side * np.sin(asset.site_angle(bearing)))

    def _judge(self, start: int, mean: Floats, forces: Floats, out: Output) -> None:
        height, _, wind, current, *_ = mean
        expected = np.array([self._storm.expected(fender, height, wind, current) for fender in self._loads.fenders])
        ratio = forces / expected
        self.no_force = np.isnan(ratio)
        out.instant(EXPECTED, self.rows, start, expected)
        out.instant(RATIO, self.rows, start, ratio)
        self.trigger.update(np.array([start + WINDOW]), ratio[:, None], out)

    def _why_not(self, mean: Floats, gust: float) -> str:
        height, period, wind, current, waves_abeam, wind_abeam, swell = mean
        method, (lowest, *_, highest) = self._method, self._storm.wave_heights
        bounds = (
            (np.isnan(mean[: len(NEEDED)]).any(), "waves, wind or current have no value"),
            (not lowest <= height <= highest, f"the method covers Hs from {lowest:g} to {highest:g} m"),
            (period > method.longest_period or swell > SLIGHT_SWELL, "the method does not cover swell"),
            (min(waves_abeam, np.nan_to_num(wind_abeam, nan=1)) < ABEAM, "the weather is not within 60° of abeam"),
            (current > method.strongest_current, "the method reads 27 to 35 % low in strong current"),
            (gust > max(GUST_FACTOR * wind, wind + SQUALL_RISE), "the method does not cover squalls"),
        )
        return next((reason for passed, reason in bounds if passed), "")

    def status(self, status: Status) -> None:
        for fender, no_force in zip(self.rows, self.no_force, strict=True):
            if self.out_of_range:
                for quantity in self.quantities:
                    status.unavailable(quantity, fender, self.out_of_range)
            elif no_force:
                status.unavailable(RATIO, fender, NO_DEFLECTION)

    def describe(self) -> str:
        return f"{RATIO.description}: {', '.join(self.rows)}; {self.trigger.limit.in_words(RATIO)}"

    def channels(self, element: str) -> Sequence[str | None]:
        return self._sources.get(element, ())

    def panels(self) -> list[Panel]:
        return [
            Panel(SECTION, "Fender force, measured and expected", "trend", (FORCE, EXPECTED), self.rows),
            Panel(SECTION, "Fender force over the expected", "bars", (RATIO,), self.rows, self.trigger.limit),
        ]
