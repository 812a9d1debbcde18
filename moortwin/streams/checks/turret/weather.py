"""Measured weather against the design's return periods."""

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats, Ints
from moortwin.core.clock import MINUTE, SECOND, YEAR
from moortwin.core.quantities import Quantity
from moortwin.core.words import listed
from moortwin.models.heading import wind_at_ten_metres
from moortwin.site.asset import Asset
from moortwin.site.turret import Turret
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel
from moortwin.streams.windows import Bins

PERIOD = 10 * MINUTE
ELEMENTS = {"wave_height": "waves", "wind_speed": "wind", "current_speed": "current"}

RATIO = Quantity(
    "design_weather_ratio", "1", "Ten-minute mean ÷ its value at the longest design return period", "max", PERIOD, True
)
KIND = AlarmKind(
    "weather_limit",
    "Weather beyond a design return period",
    "The weather is worse than a condition that the mooring was designed for.",
    "Follow the heavy-weather procedure, watch tensions and offset, and plan an inspection afterwards.",
    RATIO,
)


def watched(asset: Asset, turret: Turret) -> list[str]:
    """The weather variables that have both a channel and design values."""
    designs = turret.design_weather
    return [name for name in ELEMENTS if designs and getattr(designs[0], name) and getattr(asset.weather, name)]


class DesignWeatherCheck(Check):
    """Warns beyond the shortest return period and alarms beyond the longest."""

    name = "design_weather"
    quantities = (RATIO,)
    KEPT = ("bins", "triggers")

    def __init__(self, asset: Asset, turret: Turret) -> None:
        names = watched(asset, turret)
        self.rows = tuple(ELEMENTS[name] for name in names)
        self._channels = [getattr(asset.weather, name) for name in names]
        self._inputs = asset.rows(self._channels)
        self._swell = asset.rows([asset.weather.swell_height])[0] if "waves" in self.rows else -1
        self._years = [design.return_period * SECOND / YEAR for design in turret.design_weather]
        design = np.array([[getattr(design, name) for design in turret.design_weather] for name in names])
        self._levels = design / design[:, -1:]
        to_ten_metres = wind_at_ten_metres(1.0, turret.anemometer_height)
        self._scale = np.where(np.array(self.rows) == "wind", to_ten_metres, 1.0) / design[:, -1]
        self.bins = Bins(self.rows, PERIOD)
        self.triggers = {
            element: Trigger(KIND, (element,), Limit(levels[0] if len(levels) > 1 else None, 1.0), clear_delay=1800)
            for element, levels in zip(self.rows, self._levels, strict=True)
        }

    def update(self, frame: Frame, out: Output) -> None:
        values = frame.aligned[self._inputs]
        if "current" in self.rows:
            values[-1] = np.abs(values[-1])  # a current meter may give the ebb as negative
        if self._swell >= 0:
            # Without the swell the height reads low, but a sea that is beyond the design by itself must still alarm.
            values[0] = np.hypot(values[0], np.nan_to_num(frame.aligned[self._swell]))
        closed = self.bins.feed(frame.time, values)
        if not len(closed):
            return
        ratios = closed.mean * self._scale[:, None]
        out.result(RATIO, self.rows, closed.start, ratios)
        for row, element in enumerate(self.rows):
            self._judge(row, element, closed.start + PERIOD, ratios[row], out)

    def _judge(self, row: int, element: str, time: Ints, ratios: Floats, out: Output) -> None:
        def wording(_: int, column: int) -> tuple[str | None, None]:
            passed = int(np.searchsorted(self._levels[row], ratios[column]))
            return f"Beyond the design's {self._years[passed - 1]:g}-year {element}." if passed else None, None

        self.triggers[element].update(time, ratios[None], out, wording)

    def status(self, status: Status) -> None:
        if len(running := self.bins.open()):
            status.value(RATIO, self.rows, running.mean[:, 0] * self._scale)

    def channels(self, element: str) -> tuple[str, ...]:
        return tuple(name for row, name in zip(self.rows, self._channels, strict=True) if row == element)

    def describe(self) -> str:
        periods = " and ".join(f"{years:g}" for years in self._years)
        return f"{listed(self.rows)} against the design weather of {periods} years"

    def panels(self) -> list[Panel]:
        return [
            Panel("weather", f"{element.capitalize()} against design", "trend", (RATIO,), (element,), trigger.limit)
            for element, trigger in self.triggers.items()
        ]
