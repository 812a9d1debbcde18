import csv

import numpy as np
import pytest
import rainflow
from pytest import approx

from moortwin.core.errors import InputError
from moortwin.streams.design import design_of
from tests.support.needs import shared
from tests.support.piles import DOLPHIN, edited, severities
from tests.support.twins import Run, assert_chunking_changes_nothing, block, example, reason, simulated

JETTY = example("fsru-jetty").assets[0]
SECONDS = np.arange(20.0)
STORM = {"hs": 1.4, "tp": 5.0, "wind": 18.0, "current": 1.0, "waves_from": np.pi, "wind_from": np.pi}


def steady(asset=JETTY, seconds=SECONDS, **signals):
    return Run(asset, block(asset, seconds, **signals)).finish()


def test_quiet_when_healthy():
    run = Run(JETTY, simulated(JETTY, 3600, rate=5)).finish()
    assert run.raised() == set()
    assert abs(run.value("B1", "pretension_drift")) < 0.05
    assert run.value("F1", "fender_force_ratio") < 1
    assert [line.split(":")[0] for line in design_of(JETTY).unmonitored] == [
        f"{what} of MD1, MD2, MD3, MD4" for what in ("Scour and lean", "Fatigue")
    ]


@pytest.mark.parametrize(
    ("fault", "duration", "alarms"),
    [
        ("line_overload:S2@5s", 30, {("utilization", "S2")}),
        ("fender_overload:F3@5s", 30, {("fender_compression", "F3"), ("utilization", "BD3")}),
        ("slack_line:B4=0", 60, {("slack", "B4")}),
        ("slack_line:B4", 1210, {("pretension_drift", "B4")}),
        ("scour:BD2@10min=2m", 1810, {("scour", "BD2")}),
        ("lean:BD4", 1210, {("lean", "BD4")}),
    ],
)
def test_a_fault_raises_its_own_alarms_and_no_other(fault, duration, alarms):
    run = Run(JETTY, simulated(JETTY, duration, fault, rate=5)).finish()
    assert severities(run) == dict.fromkeys(alarms, "alarm")


@pytest.mark.parametrize("fault", ["scour:MD1", "scour=40m", "fender_overload:B1", "slack_line=-3"])
def test_a_fault_that_cannot_be_is_refused(fault):
    with pytest.raises(InputError, match="fault"):
        list(simulated(JETTY, 1, fault))


def test_chunks_and_restarts_change_nothing():
    faults = "scour@10min", "slack_line:B2", "fender_overload:F2@15min=20%", "dropout:F3_deflection@5min=100s"
    assert_chunking_changes_nothing(JETTY, simulated(JETTY, 1900, *faults, rate=2), pieces=6)


def test_published_working_loads():
    run = steady(B1_hook=1221e3, S1_hook=504.9e3, B2_hook=1222e3, B3_hook=900e3)
    assert [run.value(line, "utilization_max") for line in ("B1", "S1")] == approx([1, 1])
    assert severities(run)["utilization", "B2"] == "alarm"
    assert ("utilization", "B3") not in run.raised()
    assert run.value("MD1", "dolphin_load") == approx(1221e3 + 1222e3 + 900e3)
    assert run.value("MD1", "utilization") == approx(3343 / 3700)


def test_lines_that_slacken_together_raise_nothing():
    run = steady(seconds=np.arange(50.0), B1_hook=0.0, B2_hook=2e3, B3_hook=2e4)
    assert not {check for check, _ in run.raised()} & {"slack"}
    assert "no line on its dolphin is taut" in reason(run, "B1", "line_share")


def test_a_dolphin_with_a_silent_hook_has_no_load():
    run = steady(B1_hook=1e5, B2_hook=1e5)
    assert run.value("MD1", "dolphin_load") is None
    assert "one of its lines" in reason(run, "MD1", "utilization")


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize(("load", "severity"), [(1800e3, None), (1900e3, "alarm")])
def test_a_silent_hook_does_not_hide_an_overload_that_the_others_prove(load, severity, late):
    """MD1 is rated for 3,700 kN."""
    run = Run(JETTY, block(JETTY, SECONDS + 600, B1_hook=1e5, B2_hook=1e5) if late else ())
    run.feed(block(JETTY, SECONDS, B1_hook=load, B2_hook=load)).finish()
    assert severities(run).get(("utilization", "MD1")) == severity
    assert run.value("MD1", "utilization") is None


def test_the_example_holds_the_published_fender_curve():
    with shared("models/tables/fender_3300x6500.csv").open() as file:
        table = np.array(list(csv.reader(file))[1:], float)
    assert JETTY.fender_types["pneumatic"].model().force(table[:, 1]) == approx(table[:, 2] * 1e3)


def test_fender_and_breasting_dolphin_by_hand():
    run = steady(F1_deflection=0.99, S1_hook=300e3)
    assert run.value("F1", "fender_force") == approx(3551e3)
    assert run.value("F1", "fender_compression") == approx(0.3)
    assert run.value("F1", "fender_utilization") == approx(0.5)
    assert run.value("BD1", "dolphin_load") == approx(np.hypot(3551e3, 1775.5e3 + 300e3))


@pytest.mark.parametrize("side", [1, -1], ids=["port", "starboard"])
def test_motion_is_shared_between_fender_and_dolphin(side):
    def mirror(asset):
        for dolphin in asset["dolphins"]:
            dolphin["position"][1] *= side

    asset = edited("fsru-jetty", mirror)
    rest, loaded = DOLPHIN.solve(np.array([292e3, 3551e3])).deflection
    travel = 0.99 + loaded - np.interp(292, (237, 591), (0.07, 0.17)) - rest
    run = steady(asset, surge=0.0, sway=side * travel / 2, yaw=side * travel / 2 / 55)
    assert run.value("F1", "fender_force") == approx(3551e3, rel=1e-3)
    assert run.value("F4", "fender_force") == approx(292e3, rel=0.02)
    assert steady(asset, surge=0.0, sway=-side * 0.5, yaw=0.0).value("F1", "fender_force") == 0


def test_monopile_at_the_published_design_load():
    """8,000 kN is 1.3 times the load here. Strengths are the published 389.6 and 351.67 MPa."""

    def plain(asset):
        asset["monopile_types"]["breasting"] |= {"scour_allowance": "0.1 mm", "factors": {"friction": 1}}

    fender = 8000e3 / 1.3 / np.hypot(1, 0.5)
    deflection = np.interp(fender, (4356e3, 5823e3), (1.21, 1.62))
    run = steady(edited("fsru-jetty", plain), F1_deflection=deflection, S1_hook=0.0)
    bending = DOLPHIN.solve(np.array([8e6])).moment[0] / 0.5971
    torsion = 1.3 * 0.5 * fender * 3.72 / (2 * 0.5971)
    assert run.value("BD1", "buckling_utilization") == approx(bending / 351.67e6, rel=1e-3)
    assert run.value("BD1", "yield_utilization") == approx(np.hypot(bending, 3**0.5 * torsion) / 389.6e6, rel=1e-3)
    assert "Local buckling" in next(alarm.cause for alarm in run.alarms if alarm.element == "BD1")


def test_a_monopile_in_the_published_soft_clay():
    def in_clay(asset):
        layers = ((20, 6.5, [5, 55], 0.02), (30, 7, [55, 135], 0.007), (30, 9, [150, 150], 0.005))
        asset["monopile_types"]["breasting"] |= {
            "toe": "-60 m",
            "soil": [
                {
                    "thickness": f"{thickness} m",
                    "effective_weight": f"{weight} kN/m3",
                    "shear_strength": [f"{c} kPa" for c in strength],
                    "strain_50": strain,
                }
                for thickness, weight, strength, strain in layers
            ],
        }

    clay, sand = (steady(asset, F1_deflection=0.99, S1_hook=0.0) for asset in (edited("fsru-jetty", in_clay), JETTY))
    assert clay.value("BD1", "dolphin_deflection") > 1.5 * sand.value("BD1", "dolphin_deflection")
    assert sand.value("BD1", "buckling_utilization") < clay.value("BD1", "buckling_utilization") < 1


def test_fatigue_against_the_rainflow_package():
    seconds = np.arange(3000) / 5
    deflection = 0.8 + 0.5 * np.sin(seconds) + 0.25 * np.sin(seconds * 0.23)
    run = steady(seconds=seconds, F1_deflection=deflection)
    force = JETTY.fender_types["pneumatic"].model().force(deflection)
    scf = 1 + 3 * 4 / 55 * np.exp(-np.sqrt(55 / 3800))
    stress = DOLPHIN.response("moment", force) / DOLPHIN.tube.elastic_modulus / 1e6 * scf * (55 / 25) ** 0.15
    weld = sum(n / max(10**12.049 / s**3, 10**16.081 / s**5) for s, n in rainflow.count_cycles(stress))
    gamma = 1.62 * 1.43
    cycles = rainflow.extract_cycles(0.0087 * force / 1e3 + 2.0)
    head = sum(n * (gamma * s / 2 / (223.2 - gamma * abs(mean))) ** 9 for s, mean, n, *_ in cycles)
    assert run.value("BD1/girth_weld", "fatigue_damage") == approx(weld, rel=1e-6)
    assert run.value("BD1/girth_weld", "fatigue_life_consumed") == approx(10 * weld, rel=1e-6)
    assert run.value("BD1/head", "fatigue_damage") == approx(head, rel=1e-6, abs=0)


def test_expected_load_in_the_published_storm():
    """The tabulated fender gives 2,439 kN at 0.68 m; wind and current add the published 532 and 245 kN."""
    run = steady(seconds=np.arange(0, 1210.0, 2), F1_deflection=0.66, F2_deflection=1.21, **STORM)
    assert run.value("F1", "fender_force_expected") == approx(2439e3 + 532e3 + 245e3, abs=1e3)
    assert run.value("F2", "fender_force_ratio") == approx(4356 / 3216, rel=1e-3)
    assert {element for check, element in run.raised() if check == "fender_load"} == {"F2"}


def test_a_fender_that_falls_silent_keeps_no_ratio():
    seconds = np.arange(0, 1210.0, 2)
    run = steady(seconds=seconds, F1_deflection=np.where(seconds < 500, 0.66, np.nan), F2_deflection=0.66, **STORM)
    assert "deflection" in reason(run, "F1", "fender_force_ratio")
    assert run.value("F2", "fender_force_ratio") > 0


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"hs": 2.2}, "Hs from 0.75 to 2 m"),
        ({"hs": 0.3}, "Hs from 0.75 to 2 m"),
        ({"tp": 12.0}, "swell"),
        ({"current": -1.6}, "strong current"),
        ({"waves_from": np.radians(110)}, "abeam"),
        ({"wind_from": 0.0}, "abeam"),
        ({"wind": np.where(np.arange(605) % 300 < 20, 28.0, 8.0)}, "squall"),
        ({"wind": np.nan}, "no value"),
    ],
)
def test_outside_the_methods_range_it_says_so_and_raises_nothing(change, why):
    run = steady(seconds=np.arange(0, 1210.0, 2), F1_deflection=1.5, **STORM | change)
    assert run.value("F1", "fender_force_expected") is None
    assert why in reason(run, "F1", "fender_force_ratio")
    assert ("fender_load", "F1") not in run.raised()


@pytest.mark.parametrize(("wind", "swing", "drift"), [(5.0, 0.0, approx(0.5)), (15.0, 0.0, None), (5.0, 1e5, None)])
def test_pretension_is_judged_only_in_calm(wind, swing, drift):
    seconds = np.arange(1210.0)
    run = steady(seconds=seconds, B1_hook=150e3 + swing * np.sin(seconds), wind=wind)
    assert run.value("B1", "pretension_drift") == drift
    assert (("pretension_drift", "B1") in run.raised()) == (drift is not None)


@pytest.mark.parametrize("left_out", ["lines", "fenders"])
def test_a_jetty_with_only_hooks_or_only_fenders(left_out):
    asset = edited("fsru-jetty", lambda asset: asset.pop(left_out))
    run = Run(asset, simulated(asset, 30)).finish()
    assert 0 < run.value("BD1", "utilization") < 0.2
