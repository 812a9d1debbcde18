"""A twin's status as an operator needs it: each value held against its limit, and marked if it is stale."""

from functools import lru_cache

from moortwin.core.clock import SECOND, iso
from moortwin.dashboards.console.layout import Layout, limit_document, quantity_document
from moortwin.dashboards.figures import Figure, badness, severity
from moortwin.site.asset import Asset
from moortwin.streams.service import Latest
from moortwin.streams.summary import Document

_iso = lru_cache(maxsize=256)(iso)  # hundreds of results share a few instants


def data_state(asset: Asset, latest: Latest | None, failing: bool) -> Document:
    """Delayed data keeps arriving but is dated in the past: a backlog, a replay or a slow clock."""
    if latest is None:
        return {"state": "none", "age": None, "time": None}
    allowed = float(asset.stale_after.min())
    if failing or latest.age > allowed:
        state = "stale"
    else:
        state = "delayed" if latest.delay > allowed + asset.timing.reorder_window else "live"
    return {"state": state, "age": latest.age, "time": iso(latest.time)}


def results(layout: Layout, status: Document) -> list[Document]:
    """A value is stale if it has not been renewed while the asset's data moved on, or all its sensors are silent."""
    silent = {sensor["channel"] for sensor in status["sensors"] if sensor["stale"]}
    allowances = dict(zip(layout.asset.channels, layout.asset.stale_after.tolist(), strict=True))
    withheld = {(item["element"], item["quantity"]) for item in status.get("withheld", ())}
    shortest, found = min(allowances.values()), []
    for element, name, value, unit, time, coverage in status["results"] if status["time"] is not None else ():
        if (quantity := layout.quantities.get(name)) is None or (element, name) in withheld:
            continue
        channels, limit = layout.channels.get((name, element)), layout.limits.get((name, element))
        overdue = (status["time"] - time - 2 * quantity.period) / SECOND
        old = overdue > shortest and (not channels or overdue > min(allowances[channel] for channel in channels))
        found.append(
            {
                "element": element,
                "quantity": name,
                "value": value,
                "unit": unit,
                "time": _iso(time),
                "coverage": coverage,
                "level": severity(value / quantity.scale, limit) if limit else None,
                "stale": old or bool(channels and channels <= silent),
            }
        )
    return found


def unavailable(status: Document) -> list[Document]:
    return [*status["unavailable"], *status.get("withheld", ())]


def figures(layout: Layout, found: list[Document]) -> list[Document]:
    latest = {(result["quantity"], result["element"]): result for result in found}
    return [_worst(figure, latest) for figure in layout.figures]


def _worst(figure: Figure, latest: dict[tuple[str, str], Document]) -> Document:
    name = figure.quantity.name
    known = [latest[name, element] for element in figure.elements if (name, element) in latest]
    current = [result for result in known if not result["stale"]]
    return {
        "title": figure.title,
        "section": figure.section,
        "quantity": {"name": name} | quantity_document(figure.quantity),
        "limit": limit_document(figure.limit, figure.quantity),
        "worst": max(current or known, key=lambda result: badness(result["value"], figure.limit), default=None),
        "elements": len(figure.elements),
        "current": len(current),
    }
