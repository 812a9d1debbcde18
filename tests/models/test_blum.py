import numpy as np
import pytest
from pytest import approx

from moortwin.models.blum import BlumPile, Layer, passive_coefficient
from moortwin.models.guide_pile import (
    BlumTable,
    Section,
    bracket_offsets,
    cut_at_zone,
    sea_force,
    sea_moment,
    section_moments,
)
from moortwin.models.waves import morison_coefficients
from tests.support.piles import GUIDE_PILE, SOIL

# kN, level, seabed, soil, factors on load and soil; then the published kN·m, t₀, C in kN and mm.
PUBLISHED = [
    (840, 9.36, -12.30, "low", 1, 1, 20_873, 10.18, 9_044, 585),
    (810, 1.17, -10.80, "high", 1, 1, 11_617, 7.35, 8_408, 122),
    (1126, 2.75, -12.30, "low", 1, 1, 20_948, 10.36, 9_238, 375),
    (500, 9.36, -12.30, "low", 1, 1, 12_107, 8.77, 6_154, 311),
    (966, 9.36, -12.30, "low", 1.20, 1.15, 29_476, 11.64, 11_550, 903),
]
SCOURED = BlumPile(GUIDE_PILE, SOIL["low"], -12.30)


def solve(pile, force, level):
    """The response to a force, by a search over every clamping depth and with no table."""
    carried = pile.mobilised_to(pile.depth, level).force
    return pile.mobilised_to(np.interp(force, carried, pile.depth), level)


@pytest.mark.parametrize("row", PUBLISHED)
def test_published_cases(row):
    """The design also counts cohesion, so this method lands above it: by 2 % on moment, 9 % on t₀ and deflection."""
    force, level, seabed, soil, on_load, on_soil, moment, clamping_depth, counter_force, deflection = row
    pile = BlumPile(GUIDE_PILE, SOIL[soil], seabed, on_soil)
    response = solve(pile, force * on_load * 1e3, level)
    assert 1 <= pile.peak_moment(force * on_load * 1e3, level) / (moment * 1e3) <= 1.02
    assert 1 <= response.clamping_depth / clamping_depth <= 1.09
    assert 1 <= response.deflection / (deflection / 1e3) <= 1.09
    assert response.counter_force == approx(counter_force * 1e3, rel=0.09)


def test_toe_depth():
    response = solve(BlumPile(GUIDE_PILE, SOIL["low"], -12.30, 1.15), 966e3 * 1.2, 9.36)
    assert response.embedment == approx(1.2 * response.clamping_depth)
    assert 1 <= response.embedment / (26.27 - 12.30) <= 1.09


def test_shallow_wedge_in_uniform_soil_against_the_closed_form():
    angle, depth, lever = np.radians(30), 4.0, 10.0
    pile = BlumPile(GUIDE_PILE, [Layer(0.0, 20.05e3, angle)], 0.0)
    soil_moment = 10e3 * passive_coefficient(angle) * (1.5 * depth**3 / 6 + 0.6 * np.tan(angle) * depth**4 / 8)
    assert solve(pile, soil_moment / (lever + depth), lever).clamping_depth == approx(depth, rel=1e-4)


def test_deflection_and_rotation_are_the_integrals_of_curvature():
    response = solve(SCOURED, 840e3, 9.36)
    z = np.linspace(-12.30 - response.clamping_depth, 9.36, 20_001)
    curvature = SCOURED.moment(840e3, 9.36, z) / GUIDE_PILE.bending_stiffness
    assert response.rotation == approx(np.trapezoid(curvature, z), rel=1e-4)
    assert response.deflection == approx(np.trapezoid(curvature * (9.36 - z), z), rel=1e-4)


@pytest.mark.parametrize("soil", SOIL)
@pytest.mark.parametrize(
    ("given", "wanted"),
    [("deflection", "force"), ("rotation", "force"), ("force", "rotation"), ("force", "deflection")],
)
def test_interpolation_error_is_under_a_thousandth(soil, given, wanted):
    pile = BlumPile(GUIDE_PILE, SOIL[soil], -10.80)
    table = BlumTable(pile, 12.0, -32.0, given, wanted)
    for level in np.random.default_rng(1).uniform(0, 12, 20):
        exact = solve(pile, np.geomspace(1e3, 3e6, 200), level)
        assert table(getattr(exact, given), np.array(level)) == approx(getattr(exact, wanted), rel=1e-3)


def test_table_at_its_edges():
    table = BlumTable(SCOURED, 12.0, -32.0, "deflection", "force")
    force = table(np.array([0.0, np.nan, 0.1, 0.1, 0.1, 50.0, 100.0]), np.array([5, 5, np.nan, 12.5, -20, 5, 5]))
    assert force[0] == 0
    assert np.isnan(force[1:5]).all()
    assert force[6] == approx(2 * force[5])


def test_section_moments_against_a_scan_down_the_pile():
    grades = [Section(12, -4, 335e6), Section(-4, -26, 410e6), Section(-26, -32, 335e6)]
    sections = grades + cut_at_zone(grades, 0.5, -5.0, 1e-11)
    assert [(s.top, s.bottom, s.yield_strength) for s in sections[3:]] == [(0.5, -4, 335e6), (-4, -5.0, 410e6)]
    scanned = [SCOURED.moment(840e3, 9.36, np.linspace(s.bottom, s.top, 5001)).max() for s in sections]
    assert section_moments(SCOURED, sections, np.array(840e3), np.array(9.36)) == approx(scanned, rel=1e-4)
    assert scanned[0] == approx(840e3 * 13.36)


def test_current_alone_against_the_integral_of_a_seventh_power_profile():
    drag = 0.5 * 1025 * morison_coefficients(1.5)[0] * 1.5 * 1.88**2
    assert sea_moment(1.5, -12.0, 0.0, 5.0, 1.88, 3.0) == approx(drag * (7 / 16 * 15**2 + 7 / 9 * 15 * 3), rel=2e-3)


def test_the_design_sea_adds_less_than_the_tenth_that_the_design_allows():
    assert 0.02 < sea_moment(1.5, -12.30, 1.7, 4.9, 1.88, 7.16) / 20_873e3 < 0.10


def test_sea_force_sample_by_sample():
    sea = np.array([[1.0, 1.0, np.nan, 1.61, 1.0], [4.0] * 5, [1.0] * 5, [2.0] * 5])
    calm, rough = (sea_moment(1.5, -12.0, hs, 4.0, 1.0, 2.0) / 19.2 for hs in (1.0, 1.7))
    assert sea_force(1.5, -12.0, sea, np.full(5, 4.2)) == approx([calm, calm, np.nan, rough, calm], nan_ok=True)
    assert np.isnan(sea_force(1.5, -12.0, np.full((4, 3), np.nan), np.full(3, 4.2))).all()


def test_a_quarter_turn_carries_the_bow_to_port():
    offsets = bracket_offsets(np.array([[30.0, 0.0]]), np.array([1.0]), np.array([0.0]), np.array([np.pi / 2]))
    assert offsets.ravel() == approx([-29.0, 30.0])
