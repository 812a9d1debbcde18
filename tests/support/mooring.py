"""Moored assets and recordings for tests."""

from functools import cache

import numpy as np
import yaml

from moortwin.core.clock import SECOND
from tests.support.needs import shared
from tests.support.twins import START, block, example_entry, site_from

MOTIONS = ("PtfmSurge", "PtfmSway", "PtfmHeave", "PtfmRoll", "PtfmPitch", "PtfmYaw")


def asset_of(entry):
    return site_from(entry).assets[0]


def semi_entry():
    """The OC4 semi-submersible as plain data, to be edited."""
    return yaml.safe_load(shared("examples/oc4_semi.yaml").read_text())["assets"][0]


def spar_entry():
    """The OC3 spar, with the mooring of its MoorDyn file."""
    entry = semi_entry() | {"id": "spar", "water_depth": "320 m"}
    entry["line_types"]["chain"] |= {
        "diameter": "90 mm",
        "submerged_weight": "698.09 N/m",
        "axial_stiffness": "384.243 MN",
        "breaking_load": "8167 kN",
    }
    ends = [(5.2, 0, 853.87, 0), (-2.6, 4.5, -426.94, 739.47), (-2.6, -4.5, -426.94, -739.47)]
    for line, (x, y, anchor_x, anchor_y) in zip(entry["lines"], ends, strict=True):
        line |= {"fairlead": [x, y, -70], "anchor": [anchor_x, anchor_y, -320]}
        line["segments"][0]["length"] = "902.2 m"
    return entry


def bridge_entry():
    """The example bridge, without the checks that have tests of their own."""
    entry = example_entry("floating-bridge")
    del entry["bending"], entry["viv"]
    return entry


@cache
def semi():
    return asset_of(semi_entry())


@cache
def bridge():
    return asset_of(bridge_entry())


def recording(name):
    """Seconds from the start, and SI signals under the channel names of the semi-submersible."""
    path = shared(f"data/moorings/{name}.csv")
    names = path.read_text().partition("\n")[0].split(",")
    columns = dict(zip(names, np.loadtxt(path, delimiter=",", skiprows=2).T, strict=True))
    signals = {name: np.radians(columns[name]) if i > 2 else columns[name] for i, name in enumerate(MOTIONS)}
    for n in (1, 2, 3):
        signals[f"FAIRTEN{n}"] = columns[f"FAIRTEN{n}"] if name == "oc4_semi" else 1e3 * columns[f"Fair{n}Ten"]
    return columns["Time"] - columns["Time"][0], signals


def block_of(asset, seconds, signals):
    return block(asset, seconds, **{name: signal for name, signal in signals.items() if name in asset.channels})


def timeline(run, check):
    """(seconds, element, level) for each change of this check's alarms; level None when one ends."""
    run.collect()
    events = [e for e in run.events if e.alarm.check == check and e.what != "updated"]
    return [((e.time - START) / SECOND, e.alarm.element, e.alarm.level) for e in events]
