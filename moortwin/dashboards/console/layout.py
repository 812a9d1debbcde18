"""What an asset's checks declare, gathered once: plan, panels, limits, quantities and commands."""

import math
from contextlib import suppress
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from moortwin.core.quantities import Quantity
from moortwin.dashboards.figures import Figure, bounds
from moortwin.site.asset import Asset
from moortwin.streams.check import Command, Design
from moortwin.streams.commands import ALARM_COMMANDS
from moortwin.streams.design import commands_of, panels_of, quantities_of
from moortwin.streams.summary import Document
from moortwin.streams.views import Limit, Panel


class Layout:
    """It keeps no check, and so none of their state."""

    def __init__(self, asset: Asset, design: Design) -> None:
        panels = panels_of(design)
        self.asset, self.quantities, self.commands = asset, quantities_of(design), commands_of(design)
        self.figures = _figures(design, panels)
        self.limits = {(f.quantity.name, element): f.limit for f in self.figures for element in f.elements}
        self.channels = _channels(design, panels)
        self.forms = [_form(command, design) for command in self.commands.values()]
        self._plan, self._panels, self._unmonitored = design.plan, panels, design.unmonitored

    def document(self) -> Document:
        return {
            "asset": self.asset.id,
            "x_axis_bearing": math.degrees(self.asset.x_axis_bearing),
            "quantities": {name: quantity_document(quantity) for name, quantity in self.quantities.items()},
            "plan": [
                {"style": shape.style, "points": shape.points, "element": shape.element}
                | {"quantity": shape.quantity.name if shape.quantity else None}
                | {"limit": limit_document(shape.limit, shape.quantity)}
                for shape in self._plan
            ],
            "panels": [
                {"section": panel.section, "title": panel.title, "style": panel.style, "elements": panel.elements}
                | {"quantities": [quantity.name for quantity in panel.quantities]}
                | {"limit": limit_document(panel.limit, panel.quantities[0])}
                for panel in self._panels
            ],
            "unmonitored": self._unmonitored,
        }


def alarm_forms() -> list[Document]:
    """The commands that the service's own alarms take."""
    return [_form(command, Design([])) for command in ALARM_COMMANDS.values()]


def quantity_document(quantity: Quantity) -> Document:
    unit, factor = quantity.shown
    about = {"description": quantity.description, "unit": quantity.unit, "reduce": quantity.reduce}
    return about | {"shown_unit": unit, "shown_factor": factor}


def limit_document(limit: Limit | None, quantity: Quantity | None) -> Document | None:
    """In the quantity's published unit."""
    if limit is None or quantity is None:
        return None
    return {"warning": None, "alarm": None, **bounds(limit, quantity), "side": limit.side}


def _figures(design: Design, panels: list[Panel]) -> list[Figure]:
    """Those that the plan shows come first, then those with bars."""
    figures = Figure.all_in(sorted(panels, key=lambda panel: panel.style != "bars"))
    on_plan = {shape.quantity for shape in design.plan}
    return sorted(figures, key=lambda figure: figure.quantity not in on_plan)


def _channels(design: Design, panels: list[Panel]) -> dict[tuple[str, str], frozenset[str]]:
    """The channels behind each (quantity, element) on show, where its check names any."""
    shown: dict[str, set[str]] = {}
    for panel in panels:
        for quantity in panel.quantities:
            shown.setdefault(quantity.name, set()).update(panel.elements)
    behind: dict[tuple[str, str], frozenset[str]] = {}
    for check in design.checks:
        for element in {element for quantity in check.quantities for element in shown.get(quantity.name, ())}:
            with suppress(KeyError, ValueError):  # the element belongs to another check with the same quantity
                if names := frozenset(filter(None, check.channels(element))):
                    behind |= {(quantity.name, element): names for quantity in check.quantities}
    return behind


def _form(command: type[Command], design: Design) -> Document:
    rows = list(dict.fromkeys(row for check in design.checks if command in check.commands for row in check.rows))
    return {
        "action": command.action,
        "description": " ".join((command.__doc__ or "").split()),
        "on_alarm": command.action in ALARM_COMMANDS,
        "fields": [_field(name, field, rows) for name, field in command.model_fields.items()],
    }


def _field(name: str, field: FieldInfo, rows: list[str]) -> Document:
    """All but a flag are typed as text, as in the site file, where a value carries its unit."""
    options: list[Any] = [field.annotation, *get_args(field.annotation)]
    choices = [choice for option in options if get_origin(option) is Literal for choice in get_args(option)]
    return {
        "name": field.alias or name,
        "required": field.is_required(),
        "description": field.description or "",
        "type": "choice" if choices else "flag" if field.annotation is bool else "text",
        "choices": choices or (rows if name == "element" else []),
        "default": field.default if isinstance(field.default, bool | str) else None,
    }
