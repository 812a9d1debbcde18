"""Fatigue of each guide pile, counted at points round its section."""

import numpy as np

from moortwin.models.guide_pile import Section, along, section_moments
from moortwin.site.piled import PileFatigue
from moortwin.streams.check import Frame
from moortwin.streams.checks.fatigue import FatigueCheck, Loads
from moortwin.streams.checks.guided_pontoon.loads import PileLoads
from moortwin.streams.checks.piled.welds import girth_weld

CORRODING_ZONE = "corroding_zone"
# Opposite points see the same ranges, so half a turn stands for sixteen points.
POINTS = np.arange(8) * np.pi / 8


def fatigue_check(loads: PileLoads) -> FatigueCheck | None:
    """The peak of the moment wanders with tide and load; a weld is taken to lie wherever it is."""
    design = loads.asset.pile_design
    places: list[tuple[str, Section, PileFatigue]] = []
    if design.fatigue:
        places.append(("shaft", Section(design.top, design.toe, 0.0), design.fatigue))
    if (zone := design.corrosion) and zone.fatigue:
        places.append((CORRODING_ZONE, Section(zone.top, zone.bottom, 0.0, zone.rate), zone.fatigue))
    if not places:
        return None
    sources, sections = loads.sources(loads.piles), [section for _, section, _ in places]
    rows = np.arange(len(places) * len(sources) * POINTS.size).reshape(len(places), len(sources), -1).tolist()
    components = [
        girth_weld(f"{pile}/{name}", design.tube, spec, rows[place][index], channels, section.corrosion_rate)
        for index, (pile, channels) in enumerate(sources.items())
        for place, (name, section, spec) in enumerate(places)
    ]
    mix = np.tile(np.column_stack([np.cos(POINTS), np.sin(POINTS), 0 * POINTS]), (len(places) * len(sources), 1, 1))

    def source(frame: Frame) -> Loads:
        found = loads.at(frame)
        moments = section_moments(loads.stiff, sections, found.force, found.level)
        x, y = along(found.vector[:, None], moments)
        terms = np.stack([x, y, np.zeros_like(x)], axis=2).reshape(-1, len(frame.time))
        return Loads(terms, np.tile(np.isnan(found.own), (len(places), 1)), lambda time: mix)

    return FatigueCheck("pile_fatigue", components, source, loads.asset)
