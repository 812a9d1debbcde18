"""Assembles an asset's checks: those of its kind, and those that every asset gets."""

from contextlib import suppress
from importlib import import_module

from moortwin.core.quantities import Quantity
from moortwin.site.asset import Asset
from moortwin.streams.check import Command, Design
from moortwin.streams.checks.fatigue import hotspot_checks
from moortwin.streams.checks.freshness import Freshness
from moortwin.streams.checks.quality import QualityCheck
from moortwin.streams.checks.weather import WeatherLog
from moortwin.streams.commands import ALARM_COMMANDS
from moortwin.streams.views import Panel


def design_of(asset: Asset) -> Design:
    design: Design = import_module(f"moortwin.streams.checks.{asset.kind}").build(asset)
    design.checks += hotspot_checks(asset)
    if (weather := WeatherLog(asset)).quantities:
        design.checks.append(weather)
    design.checks += [QualityCheck(asset), Freshness(asset)]
    names = [check.name for check in design.checks]
    if len(set(names)) < len(names):
        raise ValueError(f"checks of {asset.id} share a name, and so would share their saved state: {names}")
    return design


def quantities_of(design: Design) -> dict[str, Quantity]:
    return {quantity.name: quantity for check in design.checks for quantity in check.quantities}


def commands_of(design: Design) -> dict[str, type[Command]]:
    return ALARM_COMMANDS | {command.action: command for check in design.checks for command in check.commands}


class ChannelsBehind(dict[tuple[str, str], tuple[str, ...]]):
    """The channels behind each (element, quantity), or all if no check names any. Each is looked up once."""

    def __init__(self, design: Design, channels: tuple[str, ...]) -> None:
        self._checks, self._channels = design.checks, channels

    def __missing__(self, result: tuple[str, str]) -> tuple[str, ...]:
        element, quantity = result
        names: list[str] = []
        for check in self._checks:
            if any(own.name == quantity for own in check.quantities):
                with suppress(KeyError, ValueError):  # the element belongs to another check with this quantity
                    names += filter(None, check.channels(element))
        return self.setdefault(result, tuple(names) or self._channels)


def panels_of(design: Design) -> list[Panel]:
    """Every check's panels, and a plain trend for each quantity of a check that declares none."""
    panels = []
    for check in design.checks:
        plain = [Panel("results", q.description, "trend", (q,), check.rows) for q in check.quantities if check.rows]
        panels += [panel for panel in check.panels() or plain if panel.elements and panel.quantities]
    return panels
