"""One asset's report: its chapters, and the verdict drawn from them."""

from dataclasses import dataclass

from moortwin.alerts.lifecycle import Alarm
from moortwin.core.words import listed
from moortwin.dashboards.report import coverage, exposure, fatigue, logs, method, results
from moortwin.dashboards.report.limits import Assessment, add_limits, assess
from moortwin.dashboards.report.parts import Chapter, Level, Outcome, Remark
from moortwin.dashboards.report.source import Source
from moortwin.dashboards.report.standing import Standing, standings
from moortwin.dashboards.report.wording import when

_HEADLINES = {
    Level.ACTION: "Action needed",
    Level.REVIEW: "Review needed",
    Level.UNKNOWN: "Not fully assessed",
    Level.WITHIN: "Within limits",
}


@dataclass(frozen=True, slots=True)
class Report:
    source: Source
    assessments: list[Assessment]
    standings: list[Standing]
    alarms: list[Alarm]
    chapters: list[Chapter]

    @property
    def findings(self) -> list[Remark]:
        """What needs action or review, the gravest first."""
        remarks = [remark for chapter in self.chapters for remark in chapter.remarks if remark.level > Level.UNKNOWN]
        return sorted(remarks, key=lambda remark: -remark.level)

    @property
    def unknowns(self) -> list[Remark]:
        """What could not be assessed, gathered by the reason. Missing data comes first."""
        reasons: dict[str, list[str]] = {}
        for remark in (remark for chapter in self.chapters[::-1] for remark in chapter.remarks):
            if remark.level == Level.UNKNOWN:
                reasons.setdefault(remark.advice, []).append(remark.what)
        return [Remark(Level.UNKNOWN, listed(names, len(names)), why) for why, names in reasons.items()]

    @property
    def outcomes(self) -> list[Outcome]:
        return sorted((line for chapter in self.chapters for line in chapter.outcomes), key=lambda line: -line.level)

    @property
    def level(self) -> Level:
        return max((item.level for item in (*self.findings, *self.unknowns)), default=Level.WITHIN)

    @property
    def headline(self) -> str:
        return _HEADLINES[self.level] if self.source.has_data else "No data"


def compose(source: Source) -> Report:
    alarms = logs.alarms_in(source)
    found = standings(source) if source.has_data else []
    tired = {one.element for one in found if one.level > Level.UNKNOWN}
    history = [logs.event_chapter(source), logs.alarm_chapter(alarms, tired)]
    if not source.has_data:
        return Report(source, [], [], alarms, [*history, _nothing(source), method.chapter(source, [])])
    assessments = assess(source, alarms)
    peaks, drift = Chapter("Utilisation and other limits"), Chapter("Drift and other slow change")
    wear = fatigue.chapter(source, found)
    # A quantity that keeps its last value rather than its peak is a state that changes slowly.
    slow = [one for one in assessments if one.figure.quantity.reduce == "last"]
    add_limits(peaks, source, [one for one in assessments if one.figure.quantity.reduce != "last"])
    add_limits(wear, source, [one for one in slow if one.figure.section == "fatigue"])
    add_limits(drift, source, [one for one in slow if one.figure.section != "fatigue"])
    panels = results.table_panels(source)
    peaks.parts += results.peaks(source)
    drift.parts += results.tables(source, [panel for panel in panels if panel.section == "drift"])
    others = results.tables(source, [panel for panel in panels if panel.section != "drift"])
    rest = Chapter("Other results", [*results.findings(source), *results.weather(source), *others])
    chapters = [peaks, wear, *exposure.chapters(source, found), drift, *history, coverage.chapter(source), rest]
    return Report(
        source, assessments, found, alarms, [c for c in chapters if c.parts] + [method.chapter(source, found)]
    )


def _nothing(source: Source) -> Chapter:
    held = "The store holds no data of this asset."
    if source.status["time"] is not None:
        held = f"The store holds data from {when(source.first_sample)} to {when(source.newest)}."
    remark = Remark(Level.UNKNOWN, "Everything", f"there is no data in this period. {held.rstrip('.')}")
    return Chapter("Data coverage", [f"There is no data in this period. {held}"], [remark])
