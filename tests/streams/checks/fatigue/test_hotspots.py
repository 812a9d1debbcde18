"""Hot spots through the whole twin, against the `rainflow` package and the curves' formulas."""

import numpy as np
import pytest

from moortwin.core.clock import HOUR
from moortwin.ingest.files.options import FileOptions
from moortwin.ingest.files.reading import read_files
from moortwin.site.loading import parse_site
from moortwin.streams.replay import replay
from tests.support.fatigue import chain_damage, hotspot_site, reference_cycles, sea
from tests.support.needs import shared
from tests.support.twins import Run, assert_chunking_changes_nothing, block

WELD = "{id: weld, channel: gauge, fatigue: {curve: studless_chain}}"


def frame(*hotspots):
    return parse_site(hotspot_site(*hotspots)).assets[0]


def test_measured_strain_and_force_give_the_damage_of_the_rainflow_package():
    path = shared("data/sensors/load_cell_and_inclinometer.csv")
    strain, force = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(2, 3), unpack=True)
    site = parse_site(
        hotspot_site(
            "{id: weld, channel: DMS_AS, thickness: 40 mm, fatigue: {curve: D, scf: 1.5}}",
            "{id: lug, channel: FRC-01, factor: 0.5 MPa/kN, fatigue: {curve: {name: own, m: 4, log_a: 15}}}",
            channel="DMS_AS",
        )
    )
    summary = replay(site, read_files(site, [path], FileOptions()))
    damage = {row["element"]: row["value"] for row in summary["results"] if row["quantity"] == "fatigue_damage"}
    ranges, _, counts = reference_cycles(strain * 0.21 * 1.5 * (40 / 25) ** 0.2)
    on_curve_d = counts @ np.minimum(ranges**3 / 10**11.764, ranges**5 / 10**15.606)
    ranges, _, counts = reference_cycles(0.5 * force)
    assert damage == pytest.approx({"weld": on_curve_d, "lug": counts @ ranges**4 / 1e15}, rel=1e-9, abs=0)


def test_chunking_and_restarts_change_nothing():
    asset = frame(WELD)
    assert_chunking_changes_nothing(asset, [block(asset, np.arange(8000), gauge=1e-4 * sea(8000))])


def test_a_late_third_counts_once():
    asset, strain = frame(WELD), 1e-4 * sea(6000)
    record = block(asset, np.arange(6000) / 10, gauge=strain)
    later = block(asset, [5 * HOUR / 1e9], gauge=strain[-1])
    run = Run(asset, [record[:2000], record[4000:], later, record[2000:4000]]).finish()
    assert run.value("weld", "fatigue_damage") == pytest.approx(chain_damage(strain, 210e9), rel=1e-9)
    assert run.feed(record[2000:4000]).finish().value("weld", "fatigue_damage") == pytest.approx(
        chain_damage(strain, 210e9), rel=1e-9
    )
