"""Hook loads against the lines' working load, and their pretension in calm weather."""

from collections.abc import Sequence

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.clock import MINUTE
from moortwin.core.quantities import Quantity
from moortwin.site.fsru_jetty import FsruJetty
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.checks.fsru_jetty.loads import SECTION, BerthLoads
from moortwin.streams.checks.piled.watch import Reading, Readout, Watch, named_rows, utilization_limit
from moortwin.streams.quantities import PRETENSION_DRIFT, TENSION, TENSION_MAX, UTILIZATION, UTILIZATION_MAX
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel
from moortwin.streams.windows import Bins

WINDOW = 10 * MINUTE
FEWEST_SAMPLES = 30
CALM_SPREAD = 0.5  # standard deviation over pretension; beyond it the line goes slack and its mean is lifted
NO_HOOK_LOAD = "its hook load has no value"
TAUT = 0.05  # of the working load

BESIDE = Quantity("line_share", "1", "Tension over the highest on the same dolphin", "min", percent=True)

SLACK = AlarmKind(
    "slack",
    "Line slack beside taut ones",
    "It has parted or come off its hook, or its winch has paid out.",
    "Look at the line from a safe place; the others on this dolphin now carry its load.",
    BESIDE,
    hides=("pretension_drift",),
)
OVERLOADED = AlarmKind(
    "utilization",
    "High line load",
    "Weather or a passing ship, or the line is shorter than its neighbours.",
    "Keep people out of the snap-back zone, even out the lines, and consider stopping the transfer.",
    UTILIZATION,
    latching=True,
)
DRIFTED = AlarmKind(
    "pretension_drift",
    "Line off its pretension",
    "Draught or tide has changed, a winch brake has slipped, or the line has stretched or parted.",
    "Inspect the line and tend it.",
    PRETENSION_DRIFT,
)


def line_checks(loads: BerthLoads) -> list[Check]:
    asset = loads.asset
    lines = SECTION, {line.id: [line.tension] for line in asset.lines}
    working = asset.limits.working_load * np.array([[line.breaking_load] for line in asset.lines])
    utilization = Reading(UTILIZATION, lambda frame: loads.at(frame).tension / working, UTILIZATION_MAX)
    limits = utilization_limit(asset.limits.utilization), asset.limits.utilization
    checks: list[Check] = [
        Watch("line_utilization", *lines, utilization, NO_HOOK_LOAD, OVERLOADED, *limits),
        Readout(
            "hook_load", *lines, Reading(TENSION, lambda frame: loads.at(frame).tension, TENSION_MAX), NO_HOOK_LOAD
        ),
    ]
    if any(line.pretension for line in asset.lines):
        checks.append(PretensionCheck(asset))
    return checks + _slack_check(loads, working)


def _slack_check(loads: BerthLoads, working: Floats) -> list[Check]:
    """Weather slackens all the breast lines of a dolphin together, so one that is slack alone shows in any weather."""
    lines = loads.asset.lines
    groups = [rows for d, rows in zip(loads.dolphins, loads.lines_of, strict=True) if d.id not in loads.fender_of]
    groups = [rows for rows in groups if rows.size > 1]
    if not groups:
        return []

    def shares(frame: Frame) -> Floats:
        tension, parts = loads.at(frame).tension, []
        for rows in groups:
            highest = np.fmax.reduce(tension[rows])
            parts.append(tension[rows] / np.where(highest > TAUT * working[rows], highest, np.nan))
        return np.concatenate(parts)

    sources = {lines[row].id: [lines[row].tension] for rows in groups for row in rows}
    missing = "its hook load has no value, or no line on its dolphin is taut"
    limit = Limit(alarm=0.05, side="below")
    return [Watch("slack_line", SECTION, sources, Reading(BESIDE, shares), missing, SLACK, limit, delay=30)]


class PretensionCheck(Check):
    """Ten-minute means, judged only when the wind, if it is measured, and the line itself are calm."""

    name = "pretension"
    quantities = (PRETENSION_DRIFT,)
    PER_ROW = ("judged",)
    KEPT = ("bins", "trigger")

    def __init__(self, asset: FsruJetty) -> None:
        self._lines = {line.id: line for line in asset.lines if line.pretension}
        self.rows, self._calm_wind = tuple(self._lines), asset.limits.calm_wind
        self._pretension = np.array([[line.pretension] for line in self._lines.values()], np.float64)
        self._hooks = asset.rows(line.tension for line in self._lines.values())
        self._wind = asset.rows([asset.weather.wind_speed])
        self.judged = np.zeros(len(self.rows), np.bool_)
        self.bins = Bins((*named_rows(self.rows, ("drift", "square")), "wind"), WINDOW)
        limit = Limit(0.3, 0.6, "either")
        self.trigger = Trigger(DRIFTED, self.rows, limit, asset.limits.pretension_drift, delay=600, clear_delay=0)

    def update(self, frame: Frame, out: Output) -> None:
        drift = frame.measured[self._hooks] / self._pretension - 1
        closed = self.bins.feed(frame.time, np.concatenate([drift, drift**2, frame.aligned[self._wind]]))
        if len(closed):
            mean, square = np.split(closed.mean[:-1], 2)
            calm = (square - mean**2 <= CALM_SPREAD**2) & ~(closed.mean[-1] > self._calm_wind)
            judged = calm & (closed.count[: len(self.rows)] >= FEWEST_SAMPLES)
            self.judged = judged[:, -1].copy()
            out.result(PRETENSION_DRIFT, self.rows, closed.start, np.where(judged, mean, np.nan))
            self.trigger.update(closed.start + WINDOW, np.where(judged, mean, np.nan), out)

    def status(self, status: Status) -> None:
        for row in np.flatnonzero(~self.judged):
            status.unavailable(PRETENSION_DRIFT, self.rows[row], "waiting for ten calm minutes of hook load")

    def describe(self) -> str:
        return f"Pretension: {', '.join(self.rows)}; {self.trigger.limit.in_words(PRETENSION_DRIFT)}"

    def channels(self, element: str) -> Sequence[str | None]:
        return [self._lines[element].tension] if element in self._lines else []

    def panels(self) -> list[Panel]:
        return [Panel(SECTION, "Pretension", "bars", (PRETENSION_DRIFT,), self.rows, self.trigger.limit)]
