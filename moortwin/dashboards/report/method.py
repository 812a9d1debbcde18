"""The chapter on how the figures were made, and on what was assumed."""

from collections.abc import Sequence

from moortwin.core.clock import NEVER, SECOND, YEAR, spoken
from moortwin.core.words import listed, sentence
from moortwin.dashboards.report.defaults import CHECKS_OWN, defaults
from moortwin.dashboards.report.parts import Chapter, Level, Remark, Table
from moortwin.dashboards.report.source import Source
from moortwin.dashboards.report.standing import Standing, years
from moortwin.dashboards.report.wording import NO_VALUE, amount, day, percent
from moortwin.models.curves import Curve
from moortwin.streams.ledger.outlook import CORROSION_SPREAD, MONTH_SEEN, SEASON_FACTOR
from moortwin.streams.store.history import FULL_DETAIL

_RESULTS = (
    "Results are those that the twin stored as the data came; they are held against the limits of the site file given "
    f"to this report. History older than {spoken(FULL_DETAIL)} has one value an hour, dated at the hour's start: the "
    "peak for loads and utilisation, and the last value for slow quantities such as drift. In the charts a dashed "
    "line is a warning limit and a solid red one an alarm limit."
)
_FATIGUE = (
    "Cycles are counted by the rainflow method of ASTM E1049, unbinned, with open ranges as half cycles, and summed by "
    "Miner's rule on the section that corrosion had left. Remaining life is the time until DFF × damage reaches 1. A "
    f"calendar month with {spoken(MONTH_SEEN * SECOND)} of data has its own damage rate, which also fills its time in "
    f"service without data. The interval joins the 90 % range of the weekly scatter with two assumed ranges: a month "
    f"not yet seen may be {SEASON_FACTOR:g} times calmer or rougher, and corrosion {percent(CORROSION_SPREAD)} slower "
    "or faster than stated. It holds no uncertainty of the curve, the SCF or the sensors, nor that between years."
)


def chapter(source: Source, found: Sequence[Standing]) -> Chapter:
    made = Chapter("Method and assumed values", [_RESULTS], _remarks(source))
    if found:
        made.parts += [_FATIGUE, _basis(source, found)]
    checks = [(sentence(check.describe()),) for check in source.design.checks]
    made.parts.append(Table("What is checked", ("",), checks, most=len(checks)))
    if source.design.unmonitored:
        made.parts.append(Table("What is not monitored", ("",), [(sentence(t),) for t in source.design.unmonitored]))
    made.parts += [_versions(source, found), _assumed(source)]
    return made


def assumed(source: Source) -> dict[tuple[str, str], list[str]]:
    """For each (key, value) that the site file did not set, the entries that it applies to."""
    owners: dict[tuple[str, str], list[str]] = {}
    for default in defaults(source.asset):
        owners.setdefault((default.key, default.value), []).append(default.owner)
    return owners


def _remarks(source: Source) -> list[Remark]:
    said = []
    for text in source.design.unmonitored:
        what, _, why = text.partition(": ")
        said.append(Remark(Level.UNKNOWN, what, why))
    if source.status.get("site_version", source.asset.version) != source.asset.version:
        why = "it is not the one that the newest data was processed with, so its changes are not in the results"
        said.append(Remark(Level.UNKNOWN, "The site file given", why))
    return said


def _basis(source: Source, found: Sequence[Standing]) -> Table:
    alike: dict[tuple[str, ...], list[str]] = {}
    for one in sorted(found, key=lambda one: (len(one.element), one.element)):
        part, brought = one.to_date.component, one.to_date.brought_forward
        corrosion = f"{part.corrosion.rate * 1e3 * YEAR / SECOND:.3g}" if part.corrosion else NO_VALUE
        since = day(int(one.to_date.service.installed[0]))
        since += " (assumed)" * bool(source.asset.installed is None and one.to_date.service.replaced[0] == NEVER)
        row = (_curve(part.curve), f"{part.scf:g}", f"{part.dff:g}", years(part.design_life or float("nan")), corrosion)
        alike.setdefault((*row, since, amount(brought)), []).append(one.element)
    headings = (
        "Components", "Curve", "#SCF", "#DFF", "#Design life, years", "#Corrosion, mm a year", "In service",
        "#Brought forward",
    )  # fmt: skip
    note = "As last recorded in the ledger. Damage stays on the curve and factors in force when it was counted."
    return Table("Fatigue basis", headings, [(listed(names, 1), *row) for row, names in alike.items()], note)


def _curve(curve: Curve) -> str:
    slopes = f"m {curve.m:g}, log a {curve.log_a:.5g}" + (f", then m {curve.m2:g}" if curve.m2 else "")
    thickness = f", thickness factor {curve.thickness_factor:.3g}" if curve.thickness_factor > 1 else ""
    return f"{curve.name} ({slopes}{thickness})"


def _versions(source: Source, found: Sequence[Standing]) -> Table:
    days: dict[str, list[int]] = {}
    for one in {one.group: one for one in found}.values():
        for version, time in zip(one.period.versions, one.period.time.tolist(), strict=True):
            days.setdefault(version, []).append(time)
    spans = sorted((min(times), max(times), version) for version, times in days.items())
    uses = {version: [f"in force from {day(first)} to {day(last)}"] for first, last, version in spans}
    if "site_version" in source.status:
        uses.setdefault(source.status["site_version"], []).append("used for the newest data")
    uses.setdefault(source.asset.version, []).append("given to this report")
    rows = [(version, sentence("; ".join(texts))) for version, texts in uses.items()]
    note = "A version identifies the asset's settings. Earlier ones are known only from the fatigue ledger."
    return Table("Site-file versions", ("Version", "Use"), rows, note)


def _assumed(source: Source) -> Table:
    found = assumed(source)
    rows = [
        (key, value, listed(filter(None, names), 3)) for (key, value), names in found.items() if value != CHECKS_OWN
    ]
    limits = dict.fromkeys(key for key, value in found if value == CHECKS_OWN)
    note = f"These limits are not set either, so the checks' own apply, as listed above: {', '.join(limits)}."
    title = "Assumed values: defaults that the site file does not set"
    return Table(title, ("Key", "Value", "Of"), rows, note if limits else "", len(rows))
