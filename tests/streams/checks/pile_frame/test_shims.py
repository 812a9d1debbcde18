import numpy as np
import pytest

from moortwin.site.pile_frame.phases import Phase
from tests.support.frames import SLEEVES, WEATHER, active, finding, frame, play
from tests.support.twins import reason

REFERENCE = {"hs": 2.43, "tp": 6.0, "current": 1.11, "depth": 1.3, "hammer": 1, "phase": Phase.DRIVING}


def loaded(*channels, **settings):
    sleeves = {"S1": {"penetration": "depth"} | ({"shim_load": "load"} if "load" in channels else {})}
    defaults = {"weather": WEATHER, "water_depth": "60.53 m", "phase": "phase", "hammer_on": "hammer"}
    return frame(*REFERENCE, *channels, sleeves=sleeves, **defaults | settings)


def sea(run, start=0, end=5, **changes):
    return play(run, start, end, **REFERENCE | changes)


def test_the_reference_condition_is_a_ratio_of_one_and_the_published_member_utilization():
    run = sea(loaded())
    assert run.value("S1", "shim_force_ratio") == pytest.approx(1.0)
    assert run.value("frame", "frame_utilization") == pytest.approx(0.40)
    assert run.value("S2", "shim_force_ratio") < 0.5  # no hammer on it
    assert finding(run, "driving") == "go"


def test_within_the_operating_table_a_longer_pile_still_needs_a_full_analysis():
    run = sea(loaded(pile={"length": "62 m"}), hs=2.3)
    assert active(run) == {("shim_force", "S1"): "alarm"}
    assert "full analysis" in finding(run, "shim force", "S1")
    assert "full analysis" in reason(run, "frame", "frame_utilization")
    assert finding(run, "driving") == "no-go: shim force"


def test_the_force_follows_penetration_within_a_minute_and_the_hammer_at_once():
    run = sea(sea(loaded()), 5, 65, depth=20)
    deeper = run.value("S1", "shim_force_ratio")
    assert deeper < 0.5
    assert sea(run, 65, 67, depth=20, hammer=0).value("S1", "shim_force_ratio") < deeper / 2
    assert "no pile stands" in reason(sea(run, 67, 125, depth=50), "S1", "shim_force_ratio")
    assert not active(run)


def test_without_a_hammer_channel_it_may_be_on_any_pile_while_driving():
    driving, standby = (sea(loaded(hammer_on=None), phase=phase) for phase in (Phase.DRIVING, Phase.STANDBY))
    assert [driving.value(sleeve, "shim_force_ratio") for sleeve in SLEEVES] == pytest.approx([1] * 4)
    assert standby.value("S1", "shim_force_ratio") < 0.5
    one_hammer = sea(loaded()).value("frame", "overturning_utilization")
    assert driving.value("frame", "overturning_utilization") == pytest.approx(one_hammer)


def test_an_unstable_pile_is_named_and_has_no_number():
    run = sea(loaded(pile={"length": "90 m", "diameter": "1.5 m", "wall": "25 mm"}), hs=0.1, current=0)
    assert reason(run, "S1", "shim_force_ratio") == reason(run, "frame", "overturning_utilization")
    assert reason(run, "S1", "shim_force_ratio") == "the pile is unstable"
    assert active(run)["pile_unstable", "S1"] == "alarm"
    assert finding(run, "driving") == "no-go: shim force"


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"hs": 2.4, "tp": 4}, "would break"),
        ({"hs": 0.1, "tp": 2}, "shorter"),
        ({"tp": 0}, "missing"),
        ({"depth": np.nan}, "missing"),
    ],
)
def test_out_of_range_gives_a_reason_and_no_structural_alarm(changes, why):
    run = sea(loaded(), **changes)
    assert why in reason(run, "S1", "shim_force_ratio")
    assert {check for check, _ in run.raised()} <= {"weather_limit"}
    assert finding(run, "driving") != "go"


def test_a_light_frame_overturns():
    heavy, light = (sea(loaded(submerged_weight=weight), hs=2) for weight in ("7000 kN", "1400 kN"))
    assert light.value("frame", "overturning_utilization") == pytest.approx(
        5 * heavy.value("frame", "overturning_utilization")
    )
    assert (active(heavy), active(light)) == ({}, {("stability", "frame"): "alarm"})


def test_a_known_wave_direction_is_never_worse_than_an_unknown_one():
    located = {"locations": [{"id": "A", "x_axis_bearing": "30 deg"}], "weather": WEATHER | {"wave_direction": "roll4"}}
    known = [
        sea(loaded("roll4", **located), roll4=bearing).value("frame", "overturning_utilization")
        for bearing in (30, 75, 120, 165)
    ]
    assert max(known) == pytest.approx(sea(loaded()).value("frame", "overturning_utilization"), rel=0.05)
    assert known[0] < 0.9 * known[1]  # along a side, the two rows of piles are nearly half a wavelength apart


def test_measured_loads_are_held_against_the_model_and_the_reference():
    run = sea(loaded("load"), hs=1.0, load=300e3)
    expected = run.value("S1", "shim_force_expected")
    assert run.value("S1", "shim_load_over_model") == pytest.approx(300e3 / expected)
    assert not sea(run, 5, 10, hs=1.0, load=np.where(np.arange(10) == 4, 5e6, 300e3)).raised()  # one blow
    assert active(sea(run, 10, 15, hs=1.0, load=-1.3 * expected)) == {("shim_model", "S1"): "warning"}
    assert active(sea(run, 15, 20, hs=1.0, load=1.3e6))["shim_load", "S1"] == "alarm"


def test_driving_is_a_no_go_for_as_long_as_a_measured_load_is_in_alarm():
    """The alarm comes 0.5 s after the load, and ends ten minutes after it."""
    run = sea(loaded("load"), 0, 20, hs=1.0, load=np.where(np.arange(40) // 10 == 1, 1.3e6, 2e5))
    assert active(run)["shim_load", "S1"] == "alarm"
    assert finding(run, "driving") == "no-go: shim load"
    permits = np.hstack([points.values[0] for points in run.points if points.quantity == "may_drive"])
    assert permits[:19].tolist() == [1] * 6 + [0] * 13
    assert finding(sea(run.restart(), 20, 605, hs=1.0, load=2e5), "driving") == "no-go: shim load"
    assert finding(sea(run, 605, 615, hs=1.0, load=2e5), "driving") == "go"
