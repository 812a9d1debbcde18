"""A drift's cause and remedy, in words."""

import math

from moortwin.core.words import in_percent
from moortwin.models import chain
from moortwin.site.moored import Moored
from moortwin.streams.checks.moored.diagnosis import LEAST_FOR_CAUSE, Cause

PLAUSIBLE = 0.03  # of the line's length; creep and bedding-in do not go further


def links_to_haul(asset: Moored, line: int, lengthening: float) -> float:
    """NaN where the top segment is no chain, or the change is too large to be mended at the stopper."""
    diameter = _chain_at_stopper(asset, line)
    return chain.links_to_haul(lengthening, diameter) if diameter and _plausible(asset, line, lengthening) else math.nan


def _chain_at_stopper(asset: Moored, line: int) -> float | None:
    kind = asset.line_types[asset.lines[line].segments[-1].type]
    return kind.diameter if kind.is_chain else None


def _plausible(asset: Moored, line: int, lengthening: float) -> bool:
    hung = asset.hung[line]
    return hung is not None and abs(lengthening) < PLAUSIBLE * hung.catenary.length


def cause_in_words(cause: Cause, probability: float, lengthening: float) -> str:
    sure = f"{100 * min(max(probability, 1 - probability), 0.99):.0f} % sure"
    if cause == "line":
        change = "lengthening" if lengthening > 0 else "shortening"
        return f"line {change} by {abs(lengthening):.2f} m ({sure}: the body and its other lines have moved)"
    if cause == "cell":
        return f"sensor drift in the load cell ({sure}: the body and its other lines have not moved)"
    if cause == "position":
        return "sensor drift in the body's position (one shift would explain the drift of all its lines)"
    if math.isnan(probability):
        least = in_percent(LEAST_FOR_CAUSE)
        return f"undetermined (it takes data on all lines from before the change, and a drift of {least} or more)"
    odds = f"{100 * probability:.0f} % for the load cell"
    return f"undetermined (the weather hides whether the body has moved with it; {odds})"


def remedy_in_words(asset: Moored, line: int, cause: Cause, lengthening: float) -> str:
    if cause in ("cell", "position"):
        sensor = "load cell" if cause == "cell" else "position sensor"
        return f"Recalibrate the {sensor} and record that here. Do not re-tension."
    verb, amount = "haul in" if lengthening > 0 else "pay out", f"{abs(lengthening):.2f} m"
    if not _plausible(asset, line, lengthening):
        return f"A change of {amount} is too much for creep: check the load cell, the anchor's position and the line."
    if diameter := _chain_at_stopper(asset, line):
        links = abs(chain.links_to_haul(lengthening, diameter))
        if not links:
            return f"The change of {amount} is less than one link, and the stopper moves by two: leave it."
        amount = f"{links} links ({links * chain.LINK_PITCH * diameter:.2f} m)"
    if cause == "line":
        return f"{verb.capitalize()} {amount}, then record the re-tensioning or take a new baseline."
    return f"Check the load cell against another measurement. If it reads true, {verb} {amount}."
