import math

import numpy as np
import pytest

from moortwin.site.pile_frame.phases import Phase
from tests.support.frames import SLEEVES, active, as_built, finding, frame, play
from tests.support.twins import reason

DEPTHS = ("depth1", "depth2", "depth3", "depth4")
BUDGET_USED = math.degrees(math.atan(0.04 / 9.325)) + 0.088  # by play and deflection
REACH = 11.9 - 9.325 / 2 - 3  # from the middle of the shims down to a pile top at its target


def piled(key="penetration", *extra_channels, first=None, second=None, **settings):
    sleeves = {sleeve: {key: name} for sleeve, name in zip(SLEEVES, DEPTHS, strict=True)}
    sleeves["S1"] |= first or {}
    sleeves["S2"] |= second or {}
    return frame("phase", *DEPTHS, *extra_channels, phase="phase", sleeves=sleeves, stick_up="3 m", **settings)


def sensed():
    first, second = ({"pile_inclinometer": {"roll": f"roll{n}", "pitch": f"pitch{n}"}} for n in (1, 2))
    return piled("penetration", "roll1", "pitch1", "roll2", "pitch2", first=first, second=second)


def drive(run, start, end, depths=(52, 52, 52, 52), **signals):
    return play(run, start, end, **{"phase": Phase.DRIVING} | dict(zip(DEPTHS, depths, strict=True)) | signals)


def retrieve(run, at):
    (record,) = as_built(drive(run, at, at + 5, (-9,) * 4, phase=Phase.RETRIEVING, roll=2.0))
    assert record["finished"]
    return {(row["tolerance"], row["element"]): row for row in record["checks"]}


def test_without_a_sensor_the_bound_keeps_the_worst_tilt_of_the_driving():
    run = drive(drive(piled(), 0, 20, roll=0.09), 20, 40, roll=0.02)
    assert run.value("S2", "pile_inclination_margin") == pytest.approx(0.5 - BUDGET_USED - 0.09)
    doubt = 0.02 + REACH * math.radians(0.088 + 0.09)
    assert run.value("S1-S3", "pile_spacing_margin") == pytest.approx(0.1 - 2 * doubt)
    row = retrieve(run, 40)["inclination", "S2"]
    assert (row["value"], row["basis"], row["verdict"]) == (
        pytest.approx(BUDGET_USED + 0.09, abs=1e-4),
        "upper bound",
        "pass",
    )


def test_tilt_counts_while_a_bad_phase_code_interrupts_the_driving():
    run = drive(drive(drive(piled(), 0, 10), 10, 30, roll=0.3, phase=9), 30, 40, phase=9)
    row = retrieve(drive(run, 40, 50), 50)["inclination", "S1"]
    assert (row["value"], row["verdict"]) == (pytest.approx(BUDGET_USED + 0.3, abs=1e-4), "fail")


def test_tilt_that_is_mended_before_driving_does_not_count():
    run = drive(drive(piled(), 0, 20, roll=0.4, phase=Phase.STABBING), 20, 30, phase=Phase.STABBING)
    assert drive(run, 30, 40).value("S1", "pile_inclination_margin") == pytest.approx(0.5 - BUDGET_USED)


@pytest.mark.parametrize("outage", ["inclinometer", "everything"])
def test_driving_blind_leaves_inclination_not_assessed(outage):
    run = drive(piled(), 0, 10)
    if outage == "inclinometer":
        drive(run, 10, 200, roll=np.nan)
    assert "minute of driving" in reason(drive(run, 200, 220), "S1", "pile_inclination_margin")
    rows = retrieve(run, 220)
    assert (rows["inclination", "S1"]["verdict"], rows["top elevation", "S1"]["verdict"]) == ("not assessed", "pass")


def test_measured_lean_gives_inclination_and_the_spacing_at_the_target():
    run = drive(sensed(), 0, 20, roll1=0, pitch1=0.6, roll2=0, pitch2=-0.3)
    assert run.value("S1", "pile_inclination_margin") == pytest.approx(-0.1)
    # The piles splay upwards, so below the shims they close in.
    error = -REACH * (math.sin(math.radians(0.6)) + math.sin(math.radians(0.3)))
    assert run.value("S1-S2", "pile_spacing_error") == pytest.approx(error)
    assert run.value("S1-S2", "pile_spacing_margin") == pytest.approx(0.1 + error - 0.04)
    assert active(run) == {("pile_inclination", "S1"): "alarm"}
    assert finding(run, "driving") == "no-go: pile inclination"


def test_a_leaning_pile_does_not_pass_because_its_sensor_fell_silent():
    run = drive(drive(sensed(), 0, 20, roll1=0.6, pitch1=0), 20, 100)
    assert finding(run, "driving") == "no-go: pile inclination"
    row = retrieve(run, 100)["inclination", "S1"]
    assert (row["value"], row["basis"], row["verdict"]) == (0.6, "last measured", "fail")


def test_a_pile_on_the_hook_is_not_out_of_plumb():
    run = drive(sensed(), 0, 20, (-4, 1, 1, 1), roll1=3, pitch1=0, roll2=0, pitch2=0)
    assert run.raised() == set()
    assert "not stabbed" in reason(run, "S1", "pile_inclination")


def test_surveyed_tops_give_the_spacing_without_doubt():
    first, second = ({"top_offset": {"x": f"x{n}", "y": f"y{n}"}} for n in (1, 2))
    run = drive(
        piled("penetration", "x1", "y1", "x2", "y2", first=first, second=second), 0, 20, x1=0.07, y1=0, x2=-0.04, y2=0
    )
    assert active(run) == {("pile_spacing", "S1-S2"): "alarm"}
    row = retrieve(run, 20)["spacing", "S1-S2"]
    assert (row["value"], row["margin"], row["basis"], row["verdict"]) == (110, -10, "measured", "fail")


def test_margins_count_down_and_a_pile_still_high_raises_nothing():
    run = drive(piled(), 0, 90, (52.05, 51.5, 20, 1.3))
    assert [run.value(sleeve, "pile_top_error") for sleeve in SLEEVES] == pytest.approx([-0.05, 0.5, 32, 50.7])
    assert run.value("S2", "pile_drive_margin") == pytest.approx(0.6)
    assert run.raised() == set()
    assert retrieve(run, 90)["top elevation", "S2"]["verdict"] == "fail"
    assert "top elevation S2" in run.alarms[0].cause


def test_tops_each_in_tolerance_can_fail_on_relative_height():
    run = drive(piled(), 0, 70, (52.07, 51.94, 52, 52))
    assert active(run) == {("pile_relative_height", "frame"): "warning"}
    assert [key for key, row in retrieve(run, 70).items() if row["verdict"] != "pass"] == [("relative height", "all")]


@pytest.mark.parametrize(("top", "verdict"), [(-39.1, "pass"), (-39.101, "fail"), (-38.9, "pass"), (-38.899, "fail")])
def test_surveyed_elevation_on_the_edge_of_its_tolerance(top, verdict):
    run = drive(piled("top_elevation", locations=[{"id": "A01", "datum": "-42 m"}]), 0, 10, (top,) * 4)
    assert retrieve(run, 10)["top elevation", "S4"]["verdict"] == verdict


def test_frame_tilt_moves_a_top_that_is_measured_from_its_sleeve():
    run = drive(piled(), 0, 10, pitch=0.09)
    assert run.value("S1", "pile_top_error") == pytest.approx(-12 * math.sin(math.radians(0.09)))


def test_what_was_never_measured_is_not_a_pass():
    run = play(frame("phase", phase="phase"), 0, 10, phase=Phase.DRIVING)
    (record,) = as_built(run)
    assert (record["verdict"], record["finished"]) == ("not assessed", None)
    assert {row["tolerance"] for row in record["checks"] if row["verdict"] == "pass"} == {"inclination"}
