"""A pontoon on guide piles."""

from moortwin.site.guided_pontoon import GuidedPontoon
from moortwin.streams.check import Design
from moortwin.streams.checks.guided_pontoon.fatigue import fatigue_check
from moortwin.streams.checks.guided_pontoon.loads import SECTION, PileLoads, PileMovement
from moortwin.streams.checks.guided_pontoon.sharing import SharingCheck, comparable_piles
from moortwin.streams.checks.guided_pontoon.strength import strength_checks
from moortwin.streams.checks.guided_pontoon.weather import ELEMENT, add_weather_checks
from moortwin.streams.checks.piled.stiffness import StiffnessCheck
from moortwin.streams.checks.piled.watch import note_unmonitored, utilization_limit
from moortwin.streams.quantities import UTILIZATION
from moortwin.streams.views import Shape


def build(asset: GuidedPontoon) -> Design:
    loads = PileLoads(asset)
    movement, fatigue = PileMovement(loads), fatigue_check(loads)
    design = Design(strength_checks(loads, fatigue), _plan(asset))
    if comparable := comparable_piles(asset):
        design.checks.append(SharingCheck(loads))
    if movement.piles:
        allowances = [asset.pile_design.scour_allowance] * len(movement.piles)
        sources, loaded, inclined = loads.sources(movement.piles), movement.loaded, movement.inclined
        design.checks.append(
            StiffnessCheck(SECTION, sources, movement, allowances, asset.limits, loaded=loaded, inclined=inclined)
        )
    if fatigue:
        design.checks.append(fatigue)
    else:
        design.unmonitored.append("Fatigue of the piles: needs pile_design.fatigue")
    add_weather_checks(asset, design)
    for what, watched, needs in (
        ("Force and strength", [pile.id for pile in loads.piles], "pontoon.motion, or inclination, strain or load"),
        ("Share of the load", [pile.id for pile in comparable], "a sensor on the pile, and motion or three such piles"),
        ("Scour", movement.loaded, "load or strain, with inclination or pontoon.motion"),
        ("Lasting lean", movement.inclined, "inclination, with load, strain or pontoon.motion"),
    ):
        note_unmonitored(design, what, [pile.id for pile in asset.piles if pile.id not in watched], needs)
    return design


def _plan(asset: GuidedPontoon) -> list[Shape]:
    x, y = asset.pontoon.length / 2, asset.pontoon.width / 2
    limit = utilization_limit(asset.limits.utilization)
    piles = [Shape("point", (pile.position,), pile.id, UTILIZATION, limit) for pile in asset.piles]
    return [Shape("outline", ((x, y), (-x, y), (-x, -y), (x, -y)), ELEMENT), *piles]
