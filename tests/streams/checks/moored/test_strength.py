import math

import numpy as np
import pytest

from benchmarks.moorpy_line import MoorPyLine
from moortwin.core.blocks import Block
from moortwin.streams.design import design_of
from tests.support.mooring import asset_of, bridge, bridge_entry, semi, semi_entry, timeline
from tests.support.twins import Run, block, finding, reason, simulated

SECONDS = np.arange(400) / 10


def swinging(low, high):
    """Four cycles, each reaching both ends exactly."""
    return low + (high - low) * np.sin(np.pi * SECONDS / 10) ** 2


@pytest.mark.parametrize(("installed", "expected"), [(None, 0.77), ("1976-01-05", 0.95)])
def test_line_1_has_the_designs_utilization_new_and_after_50_years(installed, expected):
    asset = asset_of(bridge_entry() | {"installed": installed})
    run = Run(asset, block(asset, SECONDS, L1_tension=swinging(2.3e6, 3.28e6))).finish()
    assert run.value("L1", "utilization_max") == pytest.approx(expected, abs=0.006)
    assert run.value("L1", "accidental_utilization_max") == pytest.approx(expected / 2.2, abs=0.003)
    assert (("utilization", "L1") in run.raised()) == (installed is not None)


def test_an_inspection_sets_the_strength():
    whole = block(bridge(), SECONDS, L1_tension=swinging(2.3e6, 3e6))
    run = Run(bridge(), whole[:200])
    assert run.command("inspected", element="L1/bottom", size="90 mm") is None
    run.feed(whole[200:]).finish()
    assert run.value("L1", "utilization_max") == pytest.approx(2.2 * 3e6 / (0.95 * 9.9e6 * 0.81), rel=1e-4)


def test_each_segment_tires_on_its_own_curve_and_corroded_diameter():
    asset = asset_of(bridge_entry() | {"installed": "2016-01-05"})
    run = Run(asset, block(asset, np.r_[SECONDS, 40], L1_tension=np.r_[swinging(2e6, 3e6), 2e6])).finish()
    for segment, millimetres in (("bottom", 100 - 2), ("top", 146 - 8)):
        stress = 1.15 * 1e6 / (2 * math.pi * millimetres**2 / 4)
        assert run.value(f"L1/{segment}", "fatigue_damage") == pytest.approx(4 * stress**3 / 6e10, rel=1e-3)
    rope = 4 * (1.2 * 1e6 / (0.95 * 9.8e6)) ** 13.46 / 0.259
    assert run.value("L1/rope", "fatigue_damage") == pytest.approx(rope, rel=1e-6, abs=0)
    assert run.value("L1/top", "fatigue_budget_ratio") > 1


@pytest.mark.parametrize(("least", "slack"), [(1.02e6, False), (0.99e6, True)])
def test_slack_begins_where_the_factored_minimum_is_zero(least, slack):
    tension = least + (2.3e6 - least) * np.cos(np.pi * SECONDS / 40) ** 2  # 0.9·P = 1.6·(P − T) at 1.006 MN
    run = Run(bridge(), block(bridge(), SECONDS, L1_tension=tension)).finish()
    assert (("slack", "L1") in run.raised()) == slack


def test_a_line_with_only_a_cell_and_a_breaking_load_gets_what_can_be_computed():
    lines = [{"id": "L", "tension": "T", "breaking_load": "5 MN"}]
    asset = asset_of({"id": "a", "kind": "moored", "channels": {"T": {"unit": "kN"}}, "lines": lines})
    run = Run(asset, block(asset, SECONDS, T=swinging(1.5e6, 2.5e6))).finish()
    assert run.value("L", "utilization_max") == pytest.approx(2.2 * 2.5 / (0.95 * 5))
    assert [level for *_, level in timeline(run, "utilization")] == ["warning", "alarm"]
    assert run.value("L", "tension_residual_rms") is None
    notes = " ".join(design_of(asset).unmonitored)
    assert all(key in notes for key in ("'fairlead' and 'anchor'", "'pretension'", "'fatigue'"))


def test_a_line_without_a_cell_is_estimated_and_says_so():
    entry = semi_entry()
    del entry["lines"][1]["tension"]
    data = list(simulated(semi(), 300, "storm"))
    measured, run = Run(semi(), data).finish(), Run(asset_of(entry), data).finish()
    assert run.value("L2", "tension_max") == pytest.approx(measured.value("L2", "tension_max"), rel=0.03)
    assert run.value("L2/main", "fatigue_estimated_share") == run.value("L2", "tension_estimated") == 1
    assert run.value("L2", "virtual_error") is None
    assert "error is unknown" in finding(run, "L2", "tension")


@pytest.mark.parametrize("span", [780.0, 796.7, 805.0])
def test_an_inclinometer_stands_in_for_cell_and_motion(span):
    entry = semi_entry() | {"bodies": [{"id": "hull"}]}
    entry["channels"]["slope"] = {"unit": "deg"}
    entry["lines"][1] |= {"tension": None, "inclination": "slope"}
    horizontal, vertical = MoorPyLine([(835.35, 1065.26, 753.6e6)], span, 186).forces(span, 186)
    asset = asset_of(entry)
    run = Run(asset, block(asset, SECONDS, slope=math.atan2(vertical, horizontal))).finish()
    assert run.value("L2", "tension") == pytest.approx(math.hypot(horizontal, vertical), rel=2e-3)
    assert "inclinometer" in finding(run, "L2", "tension")


def test_with_neither_cell_nor_motion_there_is_no_value():
    run = Run(semi(), simulated(semi(), 100, "dropout:FAIRTEN1@30s", "dropout:PtfmSurge@60s")).finish()
    assert run.value("L1", "utilization") is None
    assert "no usable data" in reason(run, "L1", "utilization")


def test_what_follows_from_the_motion_ends_with_it():
    run = Run(semi(), simulated(semi(), 100, "dropout:PtfmSurge@60s")).finish().restart()
    assert run.value("L1", "tension") > 0
    for quantity in ("tension_predicted", "tension_residual"):
        assert "motion" in reason(run, "L1", quantity)
    assert "position" in reason(run, semi().bodies[0].id, "body_offset")


def test_the_residual_ends_with_the_load_cell():
    run = Run(semi(), simulated(semi(), 100, "dropout:FAIRTEN1@60s")).finish()
    assert "load cell" in reason(run, "L1", "tension_residual")
    assert None not in (run.value("L1", "tension_predicted"), run.value("L2", "tension_residual"))


@pytest.mark.parametrize("late_channels", ["all", "FAIRTEN2"])
def test_late_data_is_counted_once(late_channels):
    whole = Block.join(list(simulated(semi(), 900, "storm")))
    rows = slice(None) if late_channels == "all" else list(semi().channels).index(late_channels)
    live, late = Block(whole.time, whole.values.copy()), Block(whole.time, np.full(whole.values.shape, np.nan))
    live.values[rows, 4000:7000], late.values[rows] = np.nan, whole.values[rows]
    run, expected = Run(semi(), [live, late[4000:7000]]).finish(), Run(semi(), whole).finish()
    damage = expected.value("L2/main", "fatigue_damage")
    assert run.value("L2/main", "fatigue_damage") == pytest.approx(damage, rel=1e-6 if rows == slice(None) else 0.15)
    assert run.value("L2", "tension_max") >= expected.value("L2", "tension_max")
    assert run.value("L2/main", "fatigue_coverage") == pytest.approx(1, abs=0.01)


def test_editing_the_site_keeps_each_lines_history():
    data = Block.join(list(simulated(semi(), 400, "drift:L3", rate=2)))
    entry = semi_entry()
    entry["lines"] = entry["lines"][:0:-1]
    run, expected = (
        Run(semi(), data[:400]).restart(asset_of(entry)).feed(data[400:]).finish(),
        Run(semi(), data).finish(),
    )
    for quantity in ("tension_max", "tension_residual_rms", "pretension_drift"):
        assert run.value("L3", quantity) == pytest.approx(expected.value("L3", quantity))
