"""Results that have no limit: the tables and trends that checks declare, and their findings in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.core.clock import HOUR
from moortwin.core.quantities import Quantity
from moortwin.core.words import listed, sentence
from moortwin.dashboards.report import charts
from moortwin.dashboards.report.parts import Charts, Part, Table
from moortwin.dashboards.report.source import Source
from moortwin.dashboards.report.wording import measure, when
from moortwin.streams.checks.weather import WeatherLog
from moortwin.streams.store.history import FOREVER, FULL_DETAIL
from moortwin.streams.views import Panel
from moortwin.streams.windows import Bins

_REDUCED = {"max": " (highest)", "min": " (lowest)", "mean": " (mean)", "last": ""}


def table_panels(source: Source) -> list[Panel]:
    """Without those of fatigue and the sensors, which have chapters of their own."""
    ledgers = {quantity for check in source.fatigue_checks for quantity in check.quantities}
    tables = [panel for panel in source.panels if panel.style == "table" and panel.section != "sensors"]
    return [panel for panel in tables if not ledgers.issuperset(panel.quantities)]


def over_period(source: Source, quantity: Quantity, elements: Sequence[str]) -> Floats:
    """One value for each element, by the quantity's own rule. A mean is weighted by the time to the next value."""
    time, values = source.series(quantity, elements)
    gaps = np.diff(time, append=time[-1:] + quantity.period)
    weights = np.minimum(gaps, np.maximum(np.roll(gaps, 1), np.roll(gaps, -1)))  # an outage weighs nothing extra
    found = np.full(len(elements), np.nan)
    for index, row in enumerate(values):
        if len(known := row[~np.isnan(row)]):
            mean = np.average(known, weights=weights[~np.isnan(row)])
            found[index] = {"max": known.max(), "min": known.min(), "last": known[-1], "mean": mean}[quantity.reduce]
    return found


def tables(source: Source, panels: Sequence[Panel]) -> Iterator[Part]:
    for panel in panels:
        columns = {quantity: over_period(source, quantity, panel.elements) for quantity in panel.quantities}
        columns = {quantity: values for quantity, values in columns.items() if not np.isnan(values).all()}
        if not columns:
            yield Table(panel.title, (), [], "No value in this period.")
            continue
        headings = ["Element", *(f"#{_name(quantity)}" for quantity in columns)]
        rows = [
            [element, *(measure(values[row], quantity) for quantity, values in columns.items())]
            for row, element in enumerate(panel.elements)
        ]
        keys = [f"{_name(q)}{_REDUCED[q.reduce]}: {q.description[:1].lower()}{q.description[1:]}." for q in columns]
        yield Table(panel.title, headings, rows, " ".join(["The period's last values, unless noted.", *keys]))


def peaks(source: Source) -> Iterator[Part]:
    """The extreme of each trend that keeps its peaks."""
    limited = {figure.quantity for figure in source.figures}
    rows: dict[object, tuple[str, ...]] = {}
    for panel in source.panels:
        quantity = panel.quantities[0]
        if panel.style != "trend" or quantity in limited or quantity.reduce != "max":
            continue
        time, values = source.series(quantity, panel.elements)
        if not np.isnan(values).all():
            row, column = np.unravel_index(np.nanargmax(values), values.shape)
            found = (measure(values[row, column], quantity), panel.elements[row], when(time[column]))
            rows.setdefault((quantity, panel.elements), (quantity.description, *found))
    if rows:
        yield Table("Other peaks", ("Quantity", "#Highest", "Where", "When"), list(rows.values()))


def findings(source: Source) -> Iterator[Part]:
    if not source.current:
        yield "Findings in words, such as the cause of a drift, are kept only for the newest data."
        return
    elements: dict[tuple[str, str], list[str]] = {}
    for finding in source.status["findings"]:
        elements.setdefault((finding["topic"], finding["text"]), []).append(finding["element"])
    rows = [(listed(names), sentence(topic), text) for (topic, text), names in elements.items()]
    if rows:
        yield Table("Findings at the newest data", ("Where", "Topic", "Finding"), rows)


def weather(source: Source) -> Iterator[Part]:
    """Bearings are left out: a line through them misleads."""
    drawings = []
    for panel in (panel for log in source.design.checks if isinstance(log, WeatherLog) for panel in log.panels()):
        quantity = panel.quantities[0]
        time, values = source.series(quantity, panel.elements)
        if quantity.unit != "deg" and not np.isnan(values).all():
            unit, factor = quantity.shown
            if source.end - source.start > FULL_DETAIL:  # as older history is
                hours = Bins(panel.elements, HOUR).feed(np.append(time, FOREVER), np.pad(values, ((0, 0), (0, 1))))
                time, values = hours.start, hours.mean
            drawing = charts.trend(time, factor * values, (), (source.start, source.end))
            drawings.append((f"{panel.title}, {unit}", drawing))
    if drawings:
        yield Charts("Weather", drawings, "Mean values; of several that share a place, the highest is drawn")


def _name(quantity: Quantity) -> str:
    return sentence(quantity.name.replace("_", " "))
