"""The as-built record of each location: open while its piles are worked on, final once the frame is retrieved."""

import math
from typing import Any

import numpy as np

from moortwin.alerts.conditions import AlarmKind, Condition
from moortwin.core.quantities import Quantity
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.phases import Phase
from moortwin.streams.check import Output, Status
from moortwin.streams.checks.pile_frame import levelling, piles, shim_loads, shims, weather
from moortwin.streams.checks.pile_frame.base import PhasedCheck, Progress, Stage, Stretch
from moortwin.streams.checks.pile_frame.readings import Readings
from moortwin.streams.quantities import SEA_STATE_UTILIZATION

KIND = "as_built"
FORMAT = 1
PASS, FAIL, NOT_ASSESSED = "pass", "fail", "not assessed"

OUT_OF_TOLERANCE = AlarmKind(
    "as_built",
    "Piles are not shown to be in tolerance",
    "The frame is being retrieved with a tolerance failed.",
    "Read the as-built record before the vessel leaves. A pile that stands too high can still be driven.",
)
_FINAL = (
    piles.INCLINATION,
    piles.BOUND,
    piles.INCLINATION_MARGIN,
    piles.SPACING_ERROR,
    piles.SPACING_MARGIN,
    piles.TO_DRIVE,
    piles.SPREAD,
)
PEAKS = {
    levelling.TILT: "Frame tilt",
    SEA_STATE_UTILIZATION: "Sea state, of its limit",
    weather.CURRENT: "Current, of its limit",
    shims.RATIO: "Modelled shim force, of the reference",
    shim_loads.LOAD_RATIO: "Measured shim load, of the reference",
    shims.OVERTURNING: "Overturning moment, of the restoring one",
}
_PILING = (Phase.STABBING, Phase.DRIVING, Phase.STANDBY)
_LIFTED = (Phase.RETRIEVING, Phase.ON_DECK)
_LONGEST_LOG = 200  # phase changes at one location


class AsBuilt(PhasedCheck):
    name = "as_built"
    KEPT = ("log",)

    def __init__(self, asset: PileFrame, progress: Progress) -> None:
        super().__init__(asset, progress, {})
        self.log = self._new_log(progress.stage)

    def _new_log(self, stage: Stage) -> dict[str, Any]:
        """`checks` holds finished rows, so that a later change of the site file cannot alter a verdict."""
        return {
            "visit": stage.visit, "location": stage.location.id, "phases": [], "phase": None,
            "started": None, "measured": None, "finished": None, "checks": [], "peaks": {}, "basis": {},
        }  # fmt: skip

    def enter(self, stage: Stage, time: int, out: Output) -> None:
        if stage.visit != self.log["visit"]:
            self._finish(time, out)
            self.log = self._new_log(stage)
        log, renamed = self.log, stage.location.id != self.log["location"]
        log["location"] = stage.location.id
        if renamed:
            self._write(out)
        if stage.phase is Phase.UNKNOWN or stage.phase == log["phase"]:
            return
        log["phase"] = stage.phase.value
        log["phases"] = [
            *log["phases"][1 - _LONGEST_LOG :],
            {"phase": stage.phase.words, "time": time, "by": stage.set_by},
        ]
        if stage.phase in _LIFTED:
            self._finish(time, out)
        else:
            log["finished"] = None
            out.condition(Condition(OUT_OF_TOLERANCE, "frame", time, None))
            self._write(out)

    def assess(self, stretch: Stretch, readings: Readings, out: Output) -> None:
        log = self.log
        if stretch.stage.phase in _PILING:
            log["started"], log["measured"] = log["started"] or int(readings.time[0]), int(readings.time[-1])
            final = {each: stretch.found[each][:, -1].tolist() for each in _FINAL if each in stretch.found}
            log["checks"] = self._judge(final)
            log["basis"] = {
                "site_version": self.asset.version,
                "footprint": self.asset.footprint.model_dump(),
                "positions": dict(zip(self.asset.sleeve_ids, self.asset.positions.tolist(), strict=True)),
                "water_depth": stretch.stage.location.water_depth,
                "stick_up": stretch.stage.location.stick_up,
            }

    def watch(self, stretch: Stretch, out: Output) -> None:
        peaks = self.log["peaks"]
        for quantity in PEAKS if stretch.stage.phase in _PILING else ():
            peak = float(np.fmax.reduce(stretch.found.get(quantity, math.nan), axis=None)) * quantity.scale
            if peak > peaks.get(quantity.name, -math.inf):
                peaks[quantity.name] = peak

    def _judge(self, final: dict[Quantity, list[float]]) -> list[dict[str, Any]]:
        limits, sleeves, pairs = self.asset.tolerances, self.asset.sleeve_ids, self.asset.pair_ids

        def last(quantity: Quantity, index: int) -> float:
            return final[quantity][index] if quantity in final else math.nan

        rows = []
        for index, sleeve in enumerate(sleeves):
            value, margin = last(piles.INCLINATION, index), last(piles.INCLINATION_MARGIN, index)
            basis = "measured"
            if math.isnan(value) and not math.isclose(limits.inclination - margin, last(piles.BOUND, 0)):
                value, basis = limits.inclination - margin, "last measured"
            rows.append(_row("inclination", sleeve, value, margin, limits.inclination, "deg", basis))
        for index, pair in enumerate(pairs):
            value, margin = last(piles.SPACING_ERROR, index), last(piles.SPACING_MARGIN, index)
            surveyed = math.isclose(abs(value) + margin, limits.spacing)
            rows.append(
                _row("spacing", pair, value, margin, limits.spacing, "mm", "measured" if surveyed else "projected")
            )
        for index, sleeve in enumerate(sleeves):
            value = last(piles.TO_DRIVE, index)
            rows.append(_row("top elevation", sleeve, value, limits.elevation - abs(value), limits.elevation, "mm"))
        spread = last(piles.SPREAD, 0)
        return [
            *rows,
            _row("relative height", "all", spread, limits.relative_height - spread, limits.relative_height, "mm"),
        ]

    def _finish(self, time: int, out: Output) -> None:
        if self.log["started"] and not self.log["finished"]:
            self.log["finished"] = time
            failed = [f"{row['tolerance']} {row['element']}" for row in self.log["checks"] if row["verdict"] == FAIL]
            if failed:
                cause = f"Failed at {self.log['location']}: {', '.join(failed)}."
                out.condition(Condition(OUT_OF_TOLERANCE, "frame", time, "alarm", cause=cause))
        self._write(out)

    def _write(self, out: Output) -> None:
        log = self.log
        if log["started"]:
            body = {key: log[key] for key in ("location", "started", "measured", "finished", "phases", "checks")}
            body |= {"format": FORMAT, "verdict": worst_verdict(log["checks"]), "peaks": dict(log["peaks"])}
            out.record(KIND, str(log["started"]), log["started"], body | log["basis"])

    def flush(self, out: Output) -> None:
        if not self.log["finished"]:
            self._write(out)

    def status(self, status: Status) -> None:
        if self.log["finished"]:
            status.text("frame", "as-built", f"{self.log['location']}: {worst_verdict(self.log['checks'])}")

    def describe(self) -> str:
        return "An as-built record of each location, from stabbing until the frame is retrieved"


def worst_verdict(rows: list[dict[str, Any]]) -> str:
    verdicts = {row["verdict"] for row in rows}
    return next((verdict for verdict in (FAIL, NOT_ASSESSED) if verdict in verdicts), PASS)


def _row(
    tolerance: str, element: str, value: float, margin: float, limit: float, unit: str, basis: str = "measured"
) -> dict[str, Any]:
    """One line of the record, in `unit`. With a margin but no value, the value is the bound that leaves that margin."""
    scale, decimals = (1000.0, 2) if unit == "mm" else (math.degrees(1), 4)
    row = {"tolerance": tolerance, "element": element, "limit": round(limit * scale, decimals), "unit": unit}
    if math.isnan(margin):
        return row | {"value": None, "margin": None, "basis": "not measured", "verdict": NOT_ASSESSED}
    if math.isnan(value):
        value, basis = limit - margin, "upper bound"
    value, margin = round(value * scale, decimals), round(margin * scale, decimals)
    return row | {"value": value, "margin": margin, "basis": basis, "verdict": PASS if margin >= 0 else FAIL}
