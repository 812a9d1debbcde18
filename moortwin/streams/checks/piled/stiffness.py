"""Loss of stiffness, which points to scour, and lasting lean.

Every ten minutes a straight line is fitted to each pile's measured movement against the movement that its model
gives for the measured force. The slope is its flexibility relative to the model; the intercept is its lean.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from pydantic import Field

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.clock import MINUTE
from moortwin.core.errors import InputError
from moortwin.core.quantities import Quantity
from moortwin.site.base import Name, unknown
from moortwin.site.piled import PileLimits
from moortwin.streams.check import Check, Command, Elements, Frame, Origin, Output, Status
from moortwin.streams.checks.piled.reference import LIGHTEST_LOAD, Reference
from moortwin.streams.checks.piled.watch import Sources, named_rows
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel
from moortwin.streams.windows import Bins

WINDOW = 10 * MINUTE
FEWEST_SAMPLES = 100
GOOD_FIT = 0.95  # r², which holds the slope's bias from noise under 3 %
HEAVIEST_UNFITTED = 0.10  # of the design load; above it, an unknown slope would pass for a lean

STIFFNESS = Quantity("pile_stiffness", "1", "Stiffness relative to the pile's reference", period=WINDOW, percent=True)
SCOUR_DEPTH = Quantity("scour_depth", "m", "Scour that would explain the loss of stiffness", period=WINDOW)
LEAN = Quantity("pile_lean", "deg", "Inclination of the pile's head that load does not explain", period=WINDOW)

SCOURED = AlarmKind(
    "scour",
    "Pile has lost stiffness",
    "It moves further for the same force. Scour is the likely cause; a crack or a miscalibrated sensor does the same.",
    "Survey the seabed round the pile, and check its force and movement sensors.",
    SCOUR_DEPTH,
)
LEANING = AlarmKind(
    "lean",
    "Pile has a lasting lean",
    "The soil has yielded, the pile has been struck, or its inclinometer has shifted.",
    "Survey the pile's head, and look for an overload before the lean began.",
    LEAN,
)

_TERMS = ("load", "lever", "ex", "ey", "mx", "my", "sx", "sy", "ee", "mm", "ss", "em")


class Movement(NamedTuple):
    """Vectors are (2, piles, samples), in any one unit for each pile. `load` is a fraction of the design load."""

    load: Floats
    lever: Floats  # m from the seabed up to the load
    measured: Floats
    expected: Floats
    scoured: Floats  # expected once the whole scour allowance has gone


class ResetStiffness(Command):
    """Accept the pile's present stiffness as its reference, after a survey or a new sensor."""

    action = "reset_stiffness"
    element: Name = Field(description="Pile")


class StiffnessCheck(Check):
    name = "pile_stiffness"
    quantities = (STIFFNESS, SCOUR_DEPTH, LEAN)
    commands = (ResetStiffness,)
    PER_ROW = ("depth", "lean_known")
    KEPT = ("bins", "reference", "scour", "lean")

    def __init__(
        self,
        section: str,
        sources: Sources,
        movement: Callable[[Frame], Movement],
        allowances: Sequence[float],
        limits: PileLimits,
        *,
        loaded: Elements,
        inclined: Elements,
    ) -> None:
        """`loaded` are the piles whose force is measured, `inclined` those whose movement is an inclination."""
        self.rows, self._section, self._sources, self._movement = tuple(sources), section, sources, movement
        self._allowances, self._loaded, self._inclined = np.array(allowances), loaded, inclined
        self._is_inclined = np.isin(self.rows, inclined)
        self.reference = Reference(self.rows, self._is_inclined)
        self.depth = np.full(len(self.rows), np.nan)  # the latest estimate
        self.lean_known = np.zeros(len(self.rows), np.bool_)
        self.bins = Bins(named_rows(self.rows, _TERMS), WINDOW)
        allowance = min(allowances)
        timing = {"delay": 600.0, "clear_delay": 600.0}  # two windows in a row
        self.scour = Trigger(SCOURED, self.rows, Limit(allowance * 2 / 3, allowance), limits.scour, **timing)
        self.lean = Trigger(LEANING, self.rows, Limit(math.radians(0.1), math.radians(0.25)), limits.lean, **timing)

    def update(self, frame: Frame, out: Output) -> None:
        load, lever, measured, expected, scoured = self._movement(frame)
        pairs = (expected, expected), (measured, measured), (scoured, scoured), (expected, measured)
        terms = np.array([load, lever, *expected, *measured, *scoured, *(a[0] * b[0] + a[1] * b[1] for a, b in pairs)])
        terms[:, np.isnan(terms[-1])] = np.nan
        closed = self.bins.feed(frame.time, terms.reshape(-1, len(frame.time)))
        for index, start in enumerate(closed.start.tolist()):
            means = np.where(closed.count[:, index] >= FEWEST_SAMPLES, closed.mean[:, index], np.nan)
            self._judge(start, means.reshape(len(_TERMS), -1), out)

    def _judge(self, start: int, means: Floats, out: Output) -> None:
        load, lever, ex, ey, mx, my, sx, sy, ee, mm, ss, em = means
        ee, mm, ss, em = ee - ex**2 - ey**2, mm - mx**2 - my**2, ss - sx**2 - sy**2, em - ex * mx - ey * my
        with np.errstate(divide="ignore", invalid="ignore"):
            # A force that stands still leaves only rounding error as its variance.
            fitted = (ee > 1e-6 * (ex**2 + ey**2)) & (em > np.sqrt(GOOD_FIT * ee * mm)) & (load >= LIGHTEST_LOAD)
            slope = np.where(fitted, np.sqrt(mm / ee), np.nan)  # the geometric mean of both regressions
            per_metre = (np.sqrt(ss / ee) - 1) / self._allowances
        # Smaller depths are within the scatter, and would build up if handed from one class to the next.
        known = np.where(self.depth > self._allowances / 2, 1 + self.depth * per_metre, 1.0)
        softening = self.reference.compare(slope, load, lever, known)
        depth = np.maximum(softening - 1, 0) / per_metre
        self.depth = np.where(fitted, depth, self.depth)
        flexibility = np.where(fitted, slope, np.where(load <= HEAVIEST_UNFITTED, 1.0, np.nan))
        lean = np.where(self._is_inclined, np.hypot(mx - flexibility * ex, my - flexibility * ey), np.nan)
        self.lean_known |= ~np.isnan(lean)
        for quantity, values in ((STIFFNESS, 1 / softening), (SCOUR_DEPTH, depth), (LEAN, lean)):
            out.instant(quantity, self.rows, start, values)
        end = np.array([start + WINDOW])
        self.scour.update(end, depth[:, None], out)
        self.lean.update(end, lean[:, None], out)

    def command(self, command: Command, origin: Origin, out: Output) -> None:
        assert isinstance(command, ResetStiffness)
        if command.element not in self._loaded:
            raise InputError(unknown("pile with a measured stiffness", command.element, self._loaded))
        row = self.rows.index(command.element)
        self.reference.forget(row)
        self.depth[row] = np.nan
        self.scour.reset(row, origin.sample_time, out)

    def status(self, status: Status) -> None:
        for pile, depth, lean_known in zip(self.rows, self.depth, self.lean_known, strict=True):
            if pile in self._loaded and np.isnan(depth):
                for quantity in (STIFFNESS, SCOUR_DEPTH):
                    status.unavailable(quantity, pile, "waiting for ten minutes in which the pile works under load")
            if pile in self._inclined and not lean_known:
                status.unavailable(LEAN, pile, "waiting for ten minutes in which the pile's load is known")

    def describe(self) -> str:
        watched = (("Scour", self._loaded, self.scour, SCOUR_DEPTH), ("Lasting lean", self._inclined, self.lean, LEAN))
        return ". ".join(
            f"{title}: {', '.join(piles)}; {trigger.limit.in_words(quantity)}"
            for title, piles, trigger, quantity in watched
            if piles
        )

    def channels(self, element: str) -> Sequence[str | None]:
        return self._sources.get(element, ())

    def panels(self) -> list[Panel]:
        panels = [
            Panel(self._section, "Pile stiffness", "trend", (STIFFNESS,), self._loaded),
            Panel(self._section, "Equivalent scour", "bars", (SCOUR_DEPTH,), self._loaded, self.scour.limit),
            Panel(self._section, "Lasting lean", "trend", (LEAN,), self._inclined, self.lean.limit),
        ]
        return [panel for panel in panels if panel.elements]
