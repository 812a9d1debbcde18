"""The published pile designs that the pile models are tested against."""

import numpy as np

from moortwin.models.blum import Layer
from moortwin.models.monopile import Monopile
from moortwin.models.py_springs import Clay, Sand
from moortwin.models.tube import Tube
from tests.support.twins import example_entry, site_from

GUIDE_PILE = Tube(1.5, 0.05)
TOPS = (-10.80, -13.43, -16.50, -23.28, -29.80)


def _layers(weights, angles):
    return [Layer(top, w * 1e3, np.radians(phi)) for top, w, phi in zip(TOPS, weights, angles, strict=True)]


SOIL = {
    "low": _layers((16.55, 16.55, 17.05, 19.05, 20.05), (25, 25, 31, 32.5, 37.4)),
    "high": _layers((18.55, 18.55, 20.05, 21.05, 21.05), (30, 30, 37, 37, 42)),
}

SAND = [Sand(25.5, (8e3, 10e3), np.radians(32.5), 7.5e6)]
SOFT_CLAY = [
    Clay(20, (6.5e3, 6.5e3), (5e3, 55e3), 0.02),
    Clay(30, (7e3, 7e3), (55e3, 135e3), 0.007),
    Clay(30, (9e3, 9e3), (150e3, 150e3), 0.005),
]
DOLPHIN = Monopile(Tube(3.8, 0.055), 448e6, top=6.0, load_level=2.5, seabed=-16.0, toe=-41.5, soil=SAND)


def edited(name, edit):
    """The asset of an example, after `edit` has changed its mapping in place."""
    entry = example_entry(name)
    edit(entry)
    return site_from(entry).assets[0]


def severities(run):
    """{(check, element): the highest severity so far}"""
    run.collect()
    found = {}
    for alarm in sorted((event.alarm for event in run.events), key=lambda alarm: alarm.severity == "alarm"):
        found[alarm.check, alarm.element] = alarm.severity
    return found
