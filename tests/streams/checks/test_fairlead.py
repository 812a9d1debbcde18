import itertools
import math

import numpy as np
import pytest
import rainflow
import yaml

from moortwin.core.clock import SECOND, YEAR
from moortwin.core.errors import InputError
from moortwin.site.loading import parse_site
from moortwin.streams.design import design_of
from tests.support.twins import Run, assert_chunking_changes_nothing, block, reason, simulated

SITE = """
name: One line of the bridge
assets:
  - id: bridge
    kind: moored
    design_life: 25 year
    channels:
      {T: {unit: kN}, x: {unit: m}, roll: {unit: deg}, pitch: {unit: deg}, yaw: {unit: deg},
       a1: {unit: deg}, a2: {unit: deg}, slope: {unit: deg}, u: {unit: m/s}}
    weather: {current_speed: u}
    bodies: [{id: pontoon, motion: {surge: x, roll: roll, pitch: pitch, yaw: yaw}}]
    line_types:
      bottom:
        {material: studless_chain, diameter: 100 mm, submerged_weight: 1707 N/m, axial_stiffness: 799 MN,
         breaking_load: 9.9 MN, fatigue: {curve: studless_chain, scf: 1.15, dff: 10}}
      rope:
        {material: polyester, diameter: 177 mm, mass: 22 kg/m, submerged_weight: 55.5 N/m, axial_stiffness: 116.4 MN,
         breaking_load: 9.8 MN}
      top:
        {material: studless_chain, diameter: 146 mm, submerged_weight: 3638 N/m, axial_stiffness: 1703 MN,
         breaking_load: 18.9 MN}
    lines:
      - id: L1
        fairlead: [0, 0, 0]
        anchor: [913.5, 0, -556.5]
        pretension: 2.3 MN
        tension: T
        segments: [{id: bottom, type: bottom, length: 60 m}, {id: rope, type: rope}, {id: top, type: top, length: 25 m}]
"""
STIFFNESS = {"c0": "10 kN*m/deg", "c1": "0.02 m/deg", "c2": "0 m/kN/deg"}
MEASURED = {"angles": {"in_plane": "a1", "out_of_plane": "a2"}, "stiffness": STIFFNESS}
SCF = {"A": (4.48, 0, 1.25), "B": (2.08, 1.06, 0.71), "B2": (1.65, 1.15, 0.66), "C": (1.04, 1.21 * 0.974524, 1.50)}
TIME = np.arange(0, 1260, 0.5)


def asset(line=(), **sections):
    site = yaml.safe_load(SITE)
    site["assets"][0] |= sections
    site["assets"][0]["lines"][0] |= dict(line)
    return parse_site(yaml.safe_dump(site)).assets[0]


def sine(amplitude, period):
    return amplitude * np.sin(2 * np.pi * TIME / period)


def signals(**changes):
    """A body that barely moves, since a channel that never changes is taken for stuck."""
    quiet = {name: sine(1e-7, 13) for name in ("x", "roll", "pitch", "yaw", "a1", "a2")}
    return quiet | {"T": 2.3e6 + sine(1e5, 55) + sine(2e4, 8.3), "u": 0.1 + sine(1e-6, 99)} | changes


def run(subject, **changes):
    return Run(subject, block(subject, TIME, **signals(**changes))).finish()


ANGLES = {"a1": np.radians(sine(0.4, 9.1) + sine(0.1, 50)), "a2": np.radians(sine(0.2, 6.7))}


def by_hand(spot, d=146.0):
    """The design's formulas in its own units (kN, mm, MPa), counted by the rainflow package."""
    tension, (tt, opb, ipb) = signals()["T"] / 1e3, SCF[spot]
    moments = [(10 + 0.02 * tension) * np.degrees(angle) * 1e6 for angle in ANGLES.values()]
    damages = []
    for (m1, m2), p, q in itertools.product((moments, moments[::-1]), (1, -1), (1, -1)):
        bending = (p * opb * 16 * m1 + q * ipb * 2.33 * m2) / (math.pi * d**3)
        stress = 1.08 * (tt * tension * 1e3 / (2 * math.pi * d**2 / 4) + 1.06 * bending)
        damages.append(sum(count * size**3 for size, count in rainflow.count_cycles(stress)) / 10**12.575)
    return max(damages)


@pytest.fixture(scope="module")
def measured():
    return run(asset(bending={"corrosion": "0 mm/year", "lines": {"L1": MEASURED | {"budget": {"C": 0.91}}}}), **ANGLES)


@pytest.mark.parametrize("spot", SCF)
def test_hot_spot_damage_is_that_counted_by_hand(measured, spot):
    assert measured.value(f"L1/fairlead_{spot}", "fatigue_damage") == pytest.approx(by_hand(spot), rel=1e-5)


def test_damage_is_held_against_the_design_budget(measured):
    allowed = 0.91 * TIME[-1] * SECOND / (25 * YEAR)
    assert measured.value("L1/fairlead_C", "fatigue_budget_ratio") == pytest.approx(10 * by_hand("C") / allowed, 0.01)


def test_stress_is_that_of_the_corroded_diameter_until_an_inspection():
    subject = asset(installed="2006-01-05", bending={"lines": {"L1": MEASURED}})
    worn = run(subject, **ANGLES)
    assert worn.value("L1/fairlead_B", "fatigue_damage") == pytest.approx(by_hand("B", 142), rel=1e-3)
    inspected = Run(subject)
    assert inspected.command("inspected", element="L1/top/fairlead", size="145 mm") is None
    inspected.feed(block(subject, TIME, **signals(**ANGLES))).finish()
    assert inspected.value("L1/fairlead_B", "fatigue_damage") == pytest.approx(by_hand("B", 145), rel=1e-3)


def test_pitch_of_the_body_bends_the_chain_as_the_same_measured_angle_does():
    from_pose = run(asset(bending={"lines": {"L1": {"stiffness": STIFFNESS}}}), pitch=ANGLES["a1"])
    direct = run(asset(bending={"lines": {"L1": MEASURED}}), a1=ANGLES["a1"])
    damage = [result.value("L1/fairlead_C", "fatigue_damage") for result in (from_pose, direct)]
    assert damage[0] == pytest.approx(damage[1], rel=1e-3)


def test_a_lines_inclinometer_gives_its_slope():
    subject = asset({"inclination": "slope"}, bending={"lines": {"L1": {"stiffness": STIFFNESS}}})
    hung = subject.hung[0]
    inclined = run(subject, slope=hung.catenary.solve(hung.span, hung.height).fairlead.angle + ANGLES["a1"])
    direct = run(asset(bending={"lines": {"L1": MEASURED}}), a1=ANGLES["a1"])
    damage = [result.value("L1/fairlead_C", "fatigue_damage") for result in (inclined, direct)]
    assert damage[0] == pytest.approx(damage[1], rel=1e-3)


def test_the_moment_stops_at_sliding():
    result = run(asset(bending={}), T=2.3e6 + sine(10, 9), pitch=np.radians(sine(3, 5)))
    result.collect()
    moments = np.hstack([points.values for points in result.points if points.quantity == "fairlead_moment"])
    assert moments == pytest.approx(50.37e3, rel=1e-3)


def test_without_angles_there_is_no_damage_rather_than_zero():
    result = run(asset(bending={"lines": {"L1": MEASURED}}), a2=np.nan)
    assert result.value("L1/fairlead_C", "fatigue_damage") is None


@pytest.mark.parametrize("every", [4, 18])
def test_bending_is_counted_between_the_samples_of_a_slower_load_cell(every):
    """The cell is interpolated at 2 s and held at 9 s, which is the period of the bending."""
    tension = np.where(np.arange(len(TIME)) % every, np.nan, signals()["T"])
    result = run(asset(bending={"corrosion": "0 mm/year", "lines": {"L1": MEASURED}}), T=tension, **ANGLES)
    assert result.value("L1/fairlead_C", "fatigue_damage") == pytest.approx(by_hand("C"), rel=0.03)


def test_a_slower_load_cell_that_dies_adds_no_cycle_however_the_stream_is_cut():
    subject = asset(bending={"corrosion": "0 mm/year", "lines": {"L1": MEASURED}})
    tension = np.where(np.arange(len(TIME)) % 4, np.nan, np.where(TIME < 600, signals()["T"], 0.0))
    whole = block(subject, TIME, **signals(T=tension, **ANGLES))
    healthy, dead = (
        Run(subject, part).finish().value("L1/fairlead_A", "fatigue_damage") for part in (whole[:1197], whole[:1210])
    )
    assert dead == pytest.approx(healthy, rel=0.1)
    assert_chunking_changes_nothing(subject, [whole], pieces=6)


def test_angle_moment_and_mode_end_with_their_sensors():
    subject = asset(bending={"lines": {"L1": MEASURED}}, viv={})
    result = Run(subject, block(subject, TIME, **signals(**ANGLES)))
    assert None not in [result.value("L1", name) for name in ("fairlead_angle", "fairlead_moment", "viv_mode")]
    result.feed(block(subject, TIME + 4 * 3600, **signals(a1=np.nan, u=np.nan))).finish().restart()
    assert "angles" in reason(result, "L1", "fairlead_angle")
    assert "angles" in reason(result, "L1", "fairlead_moment")
    assert "current" in reason(result, "L1", "viv_mode")
    assert "current" in reason(result, "L1", "viv_tension_range")


def test_late_data_is_counted():
    subject = asset(bending={"corrosion": "0 mm/year", "lines": {"L1": MEASURED}})
    whole = block(subject, TIME, **signals(**ANGLES))
    late = Run(subject, [whole[:600], whole[1500:], whole[600:1500]]).finish()
    assert late.value("L1/fairlead_C", "fatigue_damage") == pytest.approx(by_hand("C"), rel=0.02)


def screened(speed, **settings):
    return run(asset(viv=settings), T=2.3e6 + sine(1e5, 60), u=speed + sine(1e-6, 99))


def test_viv_is_that_worked_by_hand():
    """Line 1 of the bridge in 1.5 m/s: 966 m of rope, for two steps of ten minutes."""
    frequency = math.sqrt(2.3e6 / (22 + 1025 * math.pi * 0.177**2 / 4)) / (2 * 966)
    mode = int(1.5 / (3 * frequency * 0.177))
    tension_range = (mode * math.pi * 0.9 * 0.177) ** 2 / (4 * 966) / (60 / 799e6 + 966 / 116.4e6 + 25 / 1703e6)
    fast, slow = (1.15 * size / (2 * math.pi * 100**2 / 4) for size in (tension_range, 2e5))
    cycles = 2 * mode * frequency * 1200
    result = screened(1.5)
    assert result.value("L1", "viv_mode") == mode == 24
    assert result.value("L1", "viv_tension_range") == pytest.approx(tension_range, rel=2e-3)
    assert result.value("L1/bottom", "viv_damage") == pytest.approx(cycles * fast**3 / 6e10, rel=0.01)
    # The twenty slow cycles count as a narrow-band sea of the same damage and variance: fewer, and Γ(2.5)^⅓ larger.
    count, size = 20 / math.gamma(2.5), slow * math.gamma(2.5) ** (1 / 3)
    added = ((cycles - count) * fast**3 + count * ((fast + size) ** 3 - size**3)) / 6e10
    assert result.value("L1/bottom", "viv_life_added") == pytest.approx(10 * added, rel=0.02)
    assert not result.raised() & {("viv", "L1/bottom")}


def test_a_weak_current_excites_nothing_and_an_unknown_one_gives_no_value():
    weak = screened(0.05)
    assert weak.value("L1", "viv_mode") == 0
    assert weak.value("L1/bottom", "viv_life_added") == pytest.approx(0, abs=1e-18)
    assert screened(np.nan).value("L1/bottom", "viv_life_added") is None


def test_viv_warns_at_its_limit_and_starts_again_with_a_new_chain():
    result = screened(1.5, limit={"warning": 1e-8})
    assert ("viv", "L1/bottom") in result.raised()
    assert result.command("replaced", element="L1/bottom") is None
    before = result.value("L1/bottom", "viv_damage")
    result.feed(block(result.asset, TIME + 1260, **signals(u=0.05 + sine(1e-6, 99)))).finish()
    assert result.value("L1/bottom", "viv_damage") < 1e-3 * before


def test_chunking_and_restarts_change_nothing():
    subject = asset(bending={}, viv={})
    assert_chunking_changes_nothing(subject, simulated(subject, 1900, "storm@5min=12", rate=2))


def test_what_cannot_be_watched_is_said():
    bare = asset({"segments": [{"id": "rope", "type": "rope"}]}, bending={}, viv={}, weather={})
    notes = " ".join(design_of(bare).unmonitored)
    assert "L1: no fairlead bending; the top segment needs a chain" in notes
    assert "L1: no VIV screening; bind weather.current_speed" in notes
    level = asset(bending={}, bodies=[{"id": "pontoon", "motion": {"surge": "x"}}])
    assert "L1: fairlead bending reads low" in " ".join(design_of(level).unmonitored)


def test_a_budget_for_an_unknown_hot_spot_is_refused():
    with pytest.raises(InputError, match="budget"):
        asset(bending={"lines": {"L1": {"budget": {"D": 1}}}})
