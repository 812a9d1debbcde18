import numpy as np
import pytest

from benchmarks.moorpy_line import MoorPyLine
from moortwin.core.blocks import Block
from tests.support.mooring import asset_of, bridge, bridge_entry, semi, semi_entry, timeline
from tests.support.twins import Run, assert_chunking_changes_nothing, block, finding, reason, simulated

HOUR, DAY = 3600, 86400


def run_with(asset, duration, *faults, rate=0.5):
    return Run(asset, simulated(asset, duration, *faults, rate=rate), history=False).finish()


@pytest.mark.parametrize("surge", [-8.0, 0.0, 8.0])
def test_a_longer_line_is_measured_alike_at_any_offset(surge):
    """The cell reads what MoorPy gives for a line 2 m longer."""
    longer, seconds = MoorPyLine([(837.35, 1065.26, 753.6e6)], 796.732, 186), np.arange(120.0)
    pose = dict.fromkeys(("PtfmSway", "PtfmHeave", "PtfmRoll", "PtfmPitch", "PtfmYaw"), 0.0) | {"PtfmSurge": surge}
    run = Run(semi(), block(semi(), seconds, FAIRTEN2=longer.tension(796.732 + surge, 186), **pose)).finish()
    at_rest = longer.tension(796.732, 186)
    assert run.value("L2", "lengthening") == pytest.approx(2.0, rel=0.02)
    assert run.value("L2", "pretension") == pytest.approx(at_rest, rel=2e-3)
    assert run.value("L2", "pretension_drift") == pytest.approx(at_rest / 1105372 - 1, abs=2e-3)
    assert run.value("L2", "retension_links") == 6  # 2 m over pairs of 8 × 76.6 mm


@pytest.mark.parametrize("asset", [bridge, semi])
def test_the_demo_raises_a_drift_alarm_within_40_seconds(asset):
    run = run_with(asset(), 40, "drift", rate=10)
    assert [(alarm.check, alarm.element, alarm.severity) for alarm in run.alarms] == [
        ("pretension_drift", "L1", "alarm")
    ]
    assert finding(run, "L1", "drift cause").startswith("undetermined")


@pytest.mark.parametrize("asset", [bridge, semi])
@pytest.mark.parametrize(
    ("fault", "cause", "advice"),
    [
        ("drift:L2@1h", "line lengthening", "Haul in"),
        ("drift:L2@1h=12%", "line shortening", "Pay out"),
        ("cell_drift:L2@1h", "sensor drift in the load cell", "Recalibrate the load cell"),
    ],
)
def test_the_cause_is_named_in_the_alarm(asset, fault, cause, advice):
    run = run_with(asset(), 3 * HOUR, fault)
    [alarm] = [alarm for alarm in run.alarms if alarm.check == "pretension_drift"]
    assert alarm.element == "L2"
    assert alarm.cause.lower().startswith(cause)
    assert alarm.action.startswith(advice)
    assert finding(run, "L2", "drift cause").startswith(cause)
    assert (("sensor_fault", "L2") in run.raised()) == ("sensor" in cause)
    assert (run.value("L2", "retension_links") is None) == ("sensor" in cause)


def test_an_error_in_position_is_not_blamed_on_the_lines():
    run = run_with(semi(), 2 * HOUR, "position_error@20min")
    assert {finding(run, line, "drift advice")[:31] for line in ("L1", "L2", "L3")} == {
        "Recalibrate the position sensor"
    }


def test_storm_tide_and_growth_are_no_drift():
    run = run_with(bridge(), 4 * HOUR, "storm@20min", "growth@10min")
    assert max(abs(run.value(line.id, "pretension_drift")) for line in bridge().lines) < 0.003
    assert {check for check, _ in run.raised()} <= {"utilization"}
    assert run.value("L7", "pretension") == pytest.approx(1.64e6, rel=0.003)


@pytest.mark.parametrize("direction_known", [True, False])
def test_a_strong_current_is_left_out(direction_known):
    whole, names = Block.join(list(simulated(bridge(), HOUR, rate=0.5))), list(bridge().channels)
    if not direction_known:
        whole.values[names.index("current_direction")] = np.nan
    whole.values[names.index("current_speed"), 300:] += 1.0
    whole.values[names.index("L7_tension"), 300:] += 53e3
    assert abs(Run(bridge(), whole, history=False).value("L7", "pretension_drift")) < 0.003


def test_drift_and_its_cause_outlast_a_strong_current_but_not_the_load_cell():
    entry = semi_entry() | {"weather": {"current_speed": "u"}}
    entry["channels"]["u"] = {"unit": "m/s"}
    entry["limits"]["pretension_drift"] = {"window": "10 min", "current_below": "0.5 m/s"}
    asset = asset_of(entry)
    whole, names = Block.join(list(simulated(asset, 2.5 * HOUR, "cell_drift:L2@1h", rate=0.2))), list(asset.channels)
    whole.values[names.index("u")] = np.where(np.arange(len(whole)) < 1440, 0.1, 1.0)
    run = Run(asset, whole[:1620], history=False)  # the last 15 minutes in a strong current
    assert run.value("L2", "drift_sensor_probability") > 0.98
    assert run.value("L2", "pretension_drift") is not None
    whole.values[names.index("FAIRTEN2")] = np.nan
    run.restart().feed(whole[1620:])
    assert "needs 30 s of tension" in reason(run, "L2", "pretension_drift")
    assert run.value("L2", "drift_sensor_probability") is None
    assert run.value("L1", "pretension_drift") == pytest.approx(0, abs=0.01)


def test_creep_has_a_trend_and_a_time_to_the_limit():
    run = run_with(semi(), DAY, "creep:L3=-2%", rate=0.2)
    assert run.value("L3", "drift_rate") == pytest.approx(-0.02, rel=0.05)
    assert run.value("L3", "drift_time_to_limit") == pytest.approx(1.5, rel=0.08)
    assert run.value("L1", "drift_time_to_limit") is None
    assert run.raised() == set()


def test_a_baseline_ends_the_alarm_and_later_drift_counts_from_it():
    stream = Block.join(list(simulated(semi(), 3 * HOUR, "drift:L1", "drift:L1@1h=-6%", rate=0.5)))
    run = Run(semi(), stream[:300])
    assert run.command("baseline", element="L1", over="5 min") is None
    run.feed(stream[300:400]).restart()
    assert reason(run, "L1", "pretension_drift") == "a baseline is being taken"
    assert run.feed(stream[400:1500]).value("L1", "pretension_drift") == pytest.approx(0, abs=0.002)
    assert run.feed(stream[1500:5000]).value("L1", "pretension_drift") == pytest.approx(-0.06, abs=0.003)
    assert [level for *_, level in timeline(run, "pretension_drift")] == ["alarm", None, "warning"]
    assert run.command("clear_baseline") is None
    assert run.feed(stream[5000:]).value("L1", "pretension_drift") == pytest.approx(-0.18, abs=0.004)


@pytest.mark.parametrize(
    ("action", "element"), [("retensioned", "L1"), ("replaced", "L1/main"), ("recalibrated", "L1")]
)
def test_work_on_a_line_restarts_its_average(action, element):
    run = run_with(semi(), HOUR, "drift:L1")
    assert run.command(action, element="L1/none") is not None
    assert run.command(action, element=element) is None
    run.feed(Block.join(list(simulated(semi(), HOUR + 120, rate=0.5)))[1800:])
    assert run.value("L1", "pretension_drift") == pytest.approx(0, abs=0.003)
    assert timeline(run, "pretension_drift")[-1][2] is None


def test_a_drift_within_the_position_error_raises_nothing():
    entry = semi_entry()
    entry["bodies"][0]["position_error"] = "2 m"
    run = run_with(asset_of(entry), 600, "drift")
    assert run.value("L1", "drift_uncertainty") > 0.12
    assert run.raised() == set()


def test_stiffness_is_measured_and_the_group_held_to_its_requirement():
    entry = bridge_entry()
    entry["groups"][0]["required_stiffness"] = "0.69 MN/m"
    calm = run_with(asset_of(entry), 1300)
    assert "moved enough" in reason(calm, "L1", "line_stiffness")
    assert calm.raised() == set()
    run = run_with(asset_of(entry), 2000, "storm", "soften:L1=-30%")
    assert run.value("L2", "line_stiffness_ratio") == pytest.approx(1, abs=0.02)
    assert run.value("L1", "line_stiffness_ratio") == pytest.approx(0.7, abs=0.02)
    lost = calm.value("group1", "group_stiffness") - run.value("group1", "group_stiffness")
    assert lost == pytest.approx(0.3 * 87e3, rel=0.15)
    assert {element for check, element in run.raised() if check == "stiffness"} == {"group1"}


@pytest.mark.parametrize(
    ("action", "element", "forgotten"),
    [("replaced", "L1/rope", True), ("recalibrated", "L1", True), ("replaced", "L1/top", False)],
)
def test_a_new_rope_or_calibration_ends_the_stiffness_measured_before(action, element, forgotten):
    entry = bridge_entry()
    entry["groups"][0]["required_stiffness"] = "0.68 MN/m"  # the design gives 0.698, which is past the deadband
    run = run_with(asset_of(entry), 1500, "storm", "soften:L1=-30%")
    assert run.command(action, element=element) is None
    run.feed(Block.join(list(simulated(run.asset, 3100, rate=0.5)))[850:])  # a calm, in which nothing is measured
    assert run.value("L1", "line_stiffness_ratio") == (None if forgotten else pytest.approx(0.7, abs=0.02))
    assert run.value("L2", "line_stiffness_ratio") == pytest.approx(1, abs=0.02)
    assert [level for *_, level in timeline(run, "stiffness")] == ["alarm", None][: 1 + forgotten]


def test_a_group_whose_stiffness_cannot_be_known_says_so():
    entry = semi_entry() | {"groups": [{"id": "all", "bodies": [semi().bodies[0].id], "direction": "0 deg"}]}
    entry["lines"][1] = {"id": "L2", "tension": "FAIRTEN2"}
    asset = asset_of(entry)
    run = Run(asset, block(asset, np.arange(20), FAIRTEN2=1e6)).finish()
    assert "geometry of L2" in reason(run, "all", "group_stiffness")


def test_chunks_and_restarts_change_nothing():
    faults = ("cell_drift:L2@40min", "drift:L1@50min=-7%", "storm@90min=8", "gateway@20min=3min")
    assert_chunking_changes_nothing(semi(), simulated(semi(), 2.5 * HOUR, *faults, rate=0.5), pieces=30)
