"""The panels that checks declare, as Grafana panels."""

from collections.abc import Callable
from dataclasses import replace

from moortwin.core.clock import SECOND
from moortwin.core.quantities import Quantity, readable
from moortwin.dashboards.figures import bounds
from moortwin.dashboards.grafana import queries, widgets
from moortwin.dashboards.grafana.sharing import Shared
from moortwin.dashboards.grafana.widgets import WIDTH, Json, override, thresholds, unit
from moortwin.streams.views import Limit

HEADROOM = 1.25  # a bar's scale ends this far out, as a multiple of the limit
_SIDES = {"above": "above", "below": "below", "either": "beyond ±"}


def draw(shared: Shared) -> Json:
    style = {"trend": _trend, "bars": _bars, "table": _table, "bullseye": _bullseye}[shared.panel.style]
    where = f"{queries.among('element', shared.elements)} AND {queries.ELEMENT}"
    return style(shared, where) | {"description": _description(shared)}


def draw_worst(shared: Shared) -> Json:
    """One bar for each asset."""
    (quantity,) = shared.panel.quantities
    assert shared.panel.limit
    where = [queries.among("asset", shared.assets), queries.among("element", shared.elements)]
    query = queries.worst(
        quantity, shared.panel.limit, " AND ".join([*where, queries.recently(quantity, shared.stale_after)])
    )

    def scale(limit: Limit | None) -> Json:
        return _scale(replace(limit, side="above") if limit and limit.side == "either" else limit, quantity)

    fields, overrides = _by_asset(shared, scale)
    targets = [widgets.series(query, "$tag_asset")]
    panel = widgets.bar_gauge(shared.panel.title, targets, fields, overrides, len(shared.assets), WIDTH // 3)
    return panel | {"description": f"The worst element of each asset. {_description(shared)}"}


def _trend(shared: Shared, where: str) -> Json:
    quantities = shared.panel.quantities
    targets = [widgets.series(queries.trend(q, where), _alias(shared, q)) for q in quantities]
    fields, overrides = _by_asset(shared, lambda limit: {"thresholds": thresholds(limit, quantities[0], "transparent")})
    panel = widgets.time_series(shared.panel.title, targets, fields, overrides)
    return panel | {"interval": f"{max(q.period for q in quantities) // SECOND or 1}s"}


def _bars(shared: Shared, where: str) -> Json:
    quantities = shared.panel.quantities
    targets = [
        widgets.series(queries.latest(q, f"{where} AND {queries.recently(q, shared.stale_after)}"), _alias(shared, q))
        for q in quantities
    ]
    fields, overrides = _by_asset(shared, lambda limit: _scale(limit, quantities[0]))
    bars = shared.most_elements * len(quantities)
    return widgets.bar_gauge(shared.panel.title, targets, fields, overrides, bars, WIDTH // 2)


def _table(shared: Shared, where: str) -> Json:
    columns = []
    for quantity in shared.panel.quantities:
        settings: Json = {"displayName": _label(quantity), "description": quantity.description, "unit": unit(quantity)}
        if limit := _common_limit(shared):
            settings |= {
                "thresholds": thresholds(limit, quantity, "text"),
                "custom.cellOptions": {"type": "color-text"},
            }
        columns.append(override("byName", quantity.name, settings))
    query = queries.table(shared.panel.quantities, where)
    return widgets.table(shared.panel.title, query, columns, ("Time",), shared.most_elements)


def _bullseye(shared: Shared, where: str) -> Json:
    x, y = shared.panel.quantities
    fields = {"unit": unit(x), "thresholds": thresholds(_common_limit(shared), x)}
    axes = [override("byName", axis, {"custom.axisLabel": _label(q)}) for axis, q in (("x", x), ("y", y))]
    panel = widgets.xy_chart(shared.panel.title, queries.track(x, y, where), fields, axes)
    return panel | {"interval": f"{x.period // SECOND or 1}s"}


def _by_asset(shared: Shared, settings: Callable[[Limit | None], Json]) -> tuple[Json, list[Json]]:
    """Field defaults and overrides. Where limits differ, a series finds its own by the asset in its name."""
    fields = {"unit": unit(shared.panel.quantities[0])} | settings(_common_limit(shared))
    if len(shared.limits) == 1:
        return fields, []
    own = shared.limits.items()
    return fields, [override("byRegexp", f"{queries.any_of(assets)}(/.*)?", settings(limit)) for limit, assets in own]


def _common_limit(shared: Shared) -> Limit | None:
    return shared.panel.limit if len(shared.limits) == 1 else None


def _scale(limit: Limit | None, quantity: Quantity) -> Json:
    fields: Json = {"thresholds": thresholds(limit, quantity)}
    if limit and limit.side != "below" and (outer := limit.alarm or limit.warning):
        end = widgets.shown(HEADROOM * outer, quantity)
        fields |= {"min": -end if limit.side == "either" else 0, "max": end}
    return fields


def _alias(shared: Shared, quantity: Quantity) -> str:
    element = "$tag_element" if len(shared.limits) == 1 else "$tag_asset/$tag_element"
    return element if len(shared.panel.quantities) == 1 else f"{element} {_label(quantity).lower()}"


def _label(quantity: Quantity) -> str:
    return quantity.name.replace("_", " ").capitalize()


def _description(shared: Shared) -> str:
    """Grafana reads this as Markdown, so it holds no name from the site file."""
    panel = shared.panel
    lines = [f"{_label(q)}: {q.description}." for q in panel.quantities]
    if panel.style == "table":
        lines.append("Each value is the last in the time range, and may be old.")
    if len(shared.limits) > 1:
        lines.append("Each asset has its own limits.")
    elif panel.limit:
        q = panel.quantities[0]
        for level, bound in bounds(panel.limit, q).items():
            lines.append(f"{level.capitalize()} {_SIDES[panel.limit.side]} {readable(bound, q.unit, q.percent)}.")
    return "\n\n".join(lines)
