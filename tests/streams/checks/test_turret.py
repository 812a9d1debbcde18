import math

import numpy as np
import pytest
import rainflow

from moortwin.core.errors import InputError
from moortwin.streams.design import design_of, panels_of
from tests.support import piles
from tests.support.needs import shared
from tests.support.twins import Run, assert_chunking_changes_nothing, block, example, reason, simulated

TONNE, KNOT = 9806.65, 1852 / 3600
AT_SENSOR = 6**0.11  # wind at 60 m over that at 10 m
FLNG = example("turret").assets[0]


def edited(change):
    return piles.edited("turret", change)


def fed(minutes, asset=FLNG, **signals):
    """Signals are values or functions of seconds, with a ripple so that none is taken for stuck."""
    time = np.arange(0, minutes * 60 + 1, 2.0)
    ripple = 1e-6 * np.sin(time)
    values = {name: (signal(time) if callable(signal) else signal) for name, signal in signals.items()}
    return Run(
        asset, block(asset, time, **{name: value * (1 + ripple) + ripple for name, value in values.items()})
    ).finish()


def severities(run, *checks):
    return {(alarm.check, alarm.element): alarm.severity for alarm in run.alarms if alarm.check in checks}


def weather(wind=15.0, wind_from=0.0, current=0.01, current_to=180.0):
    return {
        "wind": wind * AT_SENSOR,
        "wind_from": math.radians(wind_from),
        "current": current,
        "current_to": math.radians(current_to),
    }


def test_the_examples_half_tables_mirror_into_the_studys_whole_one():
    table = np.loadtxt(shared("models/tables/turret_coefficients.csv"), delimiter=",", skiprows=1)[:-1].T
    vane = FLNG.turret.hull.weathervane(10)
    assert np.degrees(vane.wind.directions) == pytest.approx(table[0])
    assert np.vstack([vane.wind.coefficients, vane.current.coefficients]) == pytest.approx(table[1:])


def test_the_studys_intact_maximum():
    run = fed(1, T1=476 * TONNE)
    assert run.value("L1", "tension_ratio") == pytest.approx(0.253, abs=5e-4)
    assert run.value("L1", "tension_ratio_usage") == pytest.approx(0.253 / 0.6, abs=1e-3)
    assert run.value("L1", "anchor_usage") == pytest.approx(2 * 476 / 1493, abs=1e-3)
    assert not severities(run, "tension_ratio", "anchor")


def test_the_studys_damaged_maximum_passes_only_with_a_line_lost():
    run = fed(1, edited(lambda asset: asset["lines"][1].update(in_service=False)), T1=995 * TONNE)
    assert run.value("L1", "tension_ratio") == pytest.approx(0.528, abs=5e-4)
    assert run.value("L1", "anchor_usage") == pytest.approx(1.0, abs=5e-4)
    assert severities(run, "tension_ratio", "anchor") == {("anchor", "L1"): "warning"}
    intact = severities(fed(1, T1=995 * TONNE), "tension_ratio", "anchor")
    assert intact == {("anchor", "L1"): "alarm", ("tension_ratio", "L1"): "warning"}


def test_corroded_top_chain_becomes_the_weakest_part():
    run = fed(1, edited(lambda asset: asset.update(installed="1996-01-05")), T1=476 * TONNE)
    assert run.value("L1", "tension_ratio") == pytest.approx(476 / (2163.04 * (133 / 157) ** 2), rel=1e-3)


@pytest.mark.parametrize(
    ("metres", "in_service", "severity"), [(60, True, None), (79, True, "alarm"), (79, False, "warning")]
)
def test_offset_limits_are_78_and_96_metres(metres, in_service, severity):
    asset = edited(lambda asset: asset["lines"][1].update(in_service=in_service))
    run = fed(1, asset, turret_east=0.6 * metres, turret_north=0.8 * metres, turret_heave=0.0)
    assert run.value("turret", "offset_ratio") == pytest.approx(metres / 600, rel=1e-4)
    assert severities(run, "offset").get(("offset", "turret")) == severity


def test_design_weather_warns_at_ten_years_and_alarms_at_two_hundred():
    run = fed(11, hs=4.8, wind=48 * KNOT * AT_SENSOR, current=0.73)
    assert severities(run, "weather_limit") == {
        ("weather_limit", "waves"): "warning",
        ("weather_limit", "wind"): "alarm",
    }
    assert run.value("wind", "design_weather_ratio") == pytest.approx(48 / 47.37, rel=1e-4)
    assert {alarm.cause for alarm in run.alarms} >= {"Beyond the design's 200-year wind."}


def test_an_ebb_that_is_given_as_negative_counts_by_its_size():
    run = fed(11, current=-1.5)
    assert run.value("current", "design_weather_ratio") == pytest.approx(1.5 / 1.39, rel=1e-4)
    assert severities(run, "weather_limit") == {("weather_limit", "current"): "alarm"}


def test_a_limit_whose_sensors_have_stopped_has_no_value_and_says_why():
    def stopping(value):
        return lambda seconds: np.where(seconds < 60, value, np.nan)

    run = fed(4, T1=stopping(2.4e6), T2=2.4e6, turret_east=stopping(3.0), turret_north=4.0, turret_heave=0.0).restart()
    for quantity in ("tension_ratio", "tension_ratio_usage", "anchor_usage"):
        assert "tension" in reason(run, "L1", quantity)
        assert run.value("L2", quantity) > 0
    assert "position" in reason(run, "turret", "offset_usage")


def test_wind_is_brought_down_to_ten_metres():
    assert not severities(fed(11, wind=39 * KNOT), "weather_limit")


def test_wind_alone_turns_the_bow_into_it_and_north_is_no_seam():
    run = fed(45, heading=lambda t: np.radians(4 * np.sin(t / 30)) % (2 * np.pi), **weather(wind_from=358))
    assert run.value("vessel", "heading_expected") == pytest.approx(358, abs=0.1)
    assert run.value("vessel", "heading_deviation") == pytest.approx(2, abs=0.5)
    assert not severities(run, "heading", "fishtailing")


def test_current_alone_turns_the_bow_against_where_it_goes():
    run = fed(1, heading=math.radians(260), **weather(wind=0.01, current=1.0, current_to=90))
    assert run.value("vessel", "heading_expected") == pytest.approx(270, abs=0.1)


@pytest.mark.parametrize(("degrees", "severity"), [(30, "warning"), (-60, "alarm"), (180, "alarm")])
def test_a_lasting_departure_alerts(degrees, severity):
    run = fed(41, heading=math.radians(degrees % 360), **weather())
    assert severities(run, "heading") == {("heading", "vessel"): severity}


def test_a_passing_departure_does_not():
    sheer = fed(70, heading=lambda t: 1 + np.interp(t, [600, 700, 1700, 1800], [0, 1, 1, 0]), **weather(wind_from=57))
    assert not severities(sheer, "heading", "fishtailing")


@pytest.mark.parametrize("side", [1, -1])
def test_either_of_two_stable_headings_is_accepted(side):
    run = fed(41, heading=math.radians(side * 125 % 360), **weather(current=1.23, current_to=0))
    assert not severities(run, "heading")
    assert math.sin(math.radians(run.value("vessel", "heading_expected"))) * side > 0


@pytest.mark.parametrize("signals", [weather(wind=2.0), weather() | {"wind_from": np.nan}], ids=["light", "no vane"])
def test_light_or_unknown_weather_gives_no_heading(signals):
    run = fed(41, heading=2.0, **signals)
    assert run.value("vessel", "heading_deviation") is None
    assert not severities(run, "heading")


def test_wave_drift_pulls_the_bow_towards_the_waves():
    """On 030 a wind from north has 0.4·290 + 0.08·500 m of lever; waves from 120 are abeam, with force QTF·Hs²/8."""
    wind = 0.5 * 1.225 * 15**2 * 26640 * (0.4 * 290 + 0.08 * 500)
    beam = -wind / 290 / (4.0**2 / 8) / 1e3
    table = {
        "directions": [0, 90, 180],
        "periods": ["5 s", "15 s"],
        "sway": [[0, 0], [beam, beam], [0, 0]],
        "yaw": [[0, 0]] * 3,
    }
    asset = edited(lambda asset: asset["turret"]["hull"].update(wave_drift=table))
    run = fed(1, asset, heading=0.5, hs=4.0, tp=9.0, wave_from=math.radians(120), **weather())
    assert run.value("vessel", "heading_expected") == pytest.approx(30, abs=0.3)


@pytest.mark.parametrize(
    ("amplitude", "period", "severity"), [(7, 600, None), (14, 300, "warning"), (25, 1800, "alarm")]
)
def test_fishtailing(amplitude, period, severity):
    run = fed(91, heading=lambda t: np.radians(amplitude * np.sin(2 * np.pi * t / period)) % (2 * np.pi))
    assert run.value("vessel", "fishtailing_amplitude") == pytest.approx(amplitude, rel=0.06)
    assert run.value("vessel", "fishtailing_period") == pytest.approx(period, rel=0.06)
    assert severities(run, "fishtailing").get(("fishtailing", "vessel")) == severity


def test_fatigue_is_booked_to_the_side_that_the_waves_came_from():
    """Half an hour of head seas, then half an hour on the port beam with twice the range: 1 to 8."""

    def tension(t):
        return 2.4e6 + np.where(t < 1800, 1e5, 2e5) * np.sin(2 * np.pi * t / 40)

    run = fed(61, T1=tension, heading=1.0, wave_from=lambda t: np.where(t < 1800, 1.1, 1.0 + 1.5 * np.pi))
    cycles = rainflow.count_cycles(tension(np.arange(1800, 3600, 2.0)) / (2 * math.pi * 157**2 / 4))
    assert run.value("bow+270", "sector_life_consumed") == pytest.approx(
        10 * sum(n * s**3 for s, n in cycles) / 6e10, 0.02
    )
    assert run.value("bow+000", "sector_damage_share") == pytest.approx(1 / 9, rel=0.02)
    assert [run.value(sector, "sector_time") for sector in ("bow+000", "bow+090", "bow+270")] == pytest.approx(
        [0.5, 0, 0.5]
    )


@pytest.mark.parametrize(
    ("faults", "raised"),
    [
        ((), set()),
        (("storm@10min",), set()),
        (("storm@10min=5",), {("weather_limit", "waves"), ("weather_limit", "wind")}),
        (("fishtailing@10min",), {("fishtailing", "vessel")}),
        (("heading_held@10min",), {("heading", "vessel")}),
        (("excursion@10min",), {("offset", "turret")}),
    ],
)
def test_the_example_raises_what_is_simulated_and_nothing_else(faults, raised):
    assert Run(FLNG, simulated(FLNG, 5400, *faults, rate=1)).finish().raised() == raised


def test_chunking_and_restarts_change_nothing():
    faults = ("fishtailing@5min", "heading_held@5min", "storm@20min=5", "gateway@50min=7min")
    assert_chunking_changes_nothing(FLNG, simulated(FLNG, 7200, *faults, rate=1))


def test_a_bare_turret_section_says_what_it_lacks():
    design = design_of(edited(lambda asset: asset.update(turret={})))
    notes = " ".join(design.unmonitored)
    assert all(key in notes for key in ("'anchor_capacity'", "'heading'", "'design_weather'"))
    assert "Anchor load against its limit" not in [panel.title for panel in panels_of(design)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda turret: turret["design_weather"].reverse(), "from short to long"),
        (lambda turret: turret["hull"]["wind"]["coefficients"].pop(), "rising from 0"),
        (lambda turret: turret["hull"]["wind"]["coefficients"][3].__setitem__(2, 0.9), "must be negative"),
        (lambda turret: turret.update(anchor_capacity="1493 t"), "write tf"),
    ],
)
def test_a_wrong_turret_section_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        edited(lambda asset: change(asset["turret"]))
