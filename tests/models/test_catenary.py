import math

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from benchmarks.moorpy_line import MoorPyLine
from moortwin.models.catenary import Catenary, LineSet, Segment
from tests.support.bridge import bridge_line

OFFSETS = np.array([-30.0, -10.0, 0.0, 10.0, 30.0])
CHAIN = Catenary((Segment(835.35, 1065.26, 753.6e6),))
LAZY_WAVE = Catenary((Segment(400, 900, 7e8), Segment(80, -1500, 5e8), Segment(350, 900, 7e8)))


def pretensioned(number):
    line, span, height, pretension = bridge_line(number)
    return line.lengthened(1, line.lengthening_for(pretension, span, height, 1)), span, height


def walk(line, horizontal, vertical):
    """Span and height by quadrature of the force balance along a line that touches down at most once."""
    lengths = [segment.length for segment in line.segments]
    arc = np.linspace(0, sum(lengths), 200_001)
    _, weight, stiffness = np.array(line.segments)[np.searchsorted(np.cumsum(lengths)[:-1], arc)].T
    carried = cumulative_trapezoid(weight, arc, initial=0)
    lift = vertical - carried[-1] + carried
    if line.seabed:
        lift[: np.argmax(lift > 0)] = 0
    stretch = 1 / np.hypot(horizontal, lift) + 1 / stiffness
    return np.trapezoid(horizontal * stretch, arc), np.trapezoid(lift * stretch, arc)


@pytest.mark.parametrize(
    ("number", "rope", "table"),
    [(1, 966.0, [0.27, 1.30, 2.30, 3.31, 5.36]), (5, 1259.9, [0.30, 1.10, 2.00, 2.95, 4.87])],
)
def test_bridge_tensions_match_the_design_table(number, rope, table):
    line, span, height = pretensioned(number)
    assert line.segments[1].length == pytest.approx(rope, abs=0.06)
    assert line.solve(span + OFFSETS, height).fairlead.tension / 1e6 == pytest.approx(table, abs=0.02)


@pytest.mark.parametrize(("number", "tabulated"), [(1, 116.9e3), (5, 98.3e3)])
def test_the_linear_model_agrees_within_ten_metres_and_fails_when_slack(number, tabulated):
    stiffness = bridge_line(number)[0].series_stiffness  # the design takes the stretched rope length
    assert stiffness == pytest.approx(tabulated, abs=60)
    line, span, height = pretensioned(number)
    tension = line.solve(span + OFFSETS, height).fairlead.tension
    linear = tension[2] + stiffness * (np.hypot(span + OFFSETS, height) - math.hypot(span, height))
    assert linear[1:4] == pytest.approx(tension[1:4], abs=0.06e6)
    assert linear[0] < 0 < tension[0]


@pytest.mark.parametrize("number", range(1, 17))
def test_bridge_lines_match_moorpy(number):
    line, span, height = pretensioned(number)
    reference = MoorPyLine(line.segments, span, height)
    offsets = OFFSETS[::-1] if number in (1, 5) else OFFSETS[3:0:-1]
    expected = np.array([reference.forces(span + offset, height) for offset in offsets]).T
    fast = LineSet([line], np.array([span]), np.array([height]))
    forces = fast.solve(span + offsets[None], np.full((1, offsets.size), height))
    assert np.vstack(forces[:2]) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(("line", "span"), [(CHAIN, 796.7), (CHAIN, 700.0), (CHAIN, 818.0), (LAZY_WAVE, 770.0)])
def test_grounded_and_buoyant_lines_match_moorpy(line, span):
    assert line.tension(span, 186) == pytest.approx(MoorPyLine(line.segments, span, 186).tension(span, 186), rel=2e-3)


@pytest.mark.parametrize("span", [0, 1e-9])
def test_a_vertical_tendon_is_a_hanging_spring(span):
    statics = Catenary((Segment(100, 500, 1e9),)).solve(span, 100.2)
    assert statics.fairlead.tension == pytest.approx(1e9 * 0.002 + 500 * 100 / 2)
    assert statics.anchor_tension == pytest.approx(1e9 * 0.002 - 500 * 100 / 2)
    assert statics.fairlead.angle == pytest.approx(math.pi / 2)


@pytest.mark.parametrize("span", [0, 1e-9, 300])
def test_a_slack_line_carries_the_weight_that_hangs(span):
    statics = CHAIN.solve(span, 186)
    assert statics.fairlead.tension == pytest.approx(753.6e6 * (math.sqrt(1 + 2 * 1065.26 * 186 / 753.6e6) - 1))
    assert statics.horizontal_stiffness == 0


@pytest.mark.parametrize("weight", [0, 1e-9, 100])
def test_a_short_stiff_line_is_a_bar(weight):
    assert Catenary((Segment(4.999, weight, 1e12),)).tension(3, 4) == pytest.approx(1e12 * 0.001 / 4.999, rel=1e-5)


@pytest.mark.parametrize(
    ("line", "first"), [(CHAIN, 655), (LAZY_WAVE, 760), (Catenary(LAZY_WAVE.segments, seabed=False), 100)]
)
def test_the_force_balance_closes_from_slack_to_taut(line, first):
    for span in np.linspace(first, 840, 12):
        forces = line.solve(span, 186).fairlead
        assert walk(line, forces.horizontal, forces.vertical) == pytest.approx((span, 186), abs=0.02)


def test_a_lazy_wave_whose_sag_lands_matches_the_closed_form():
    """Once the sag lies on the seabed, the top hangs as a plain catenary: T = H + w·height if inextensible."""
    line = Catenary(tuple(segment._replace(axial_stiffness=1e15) for segment in LAZY_WAVE.segments))
    forces = line.solve(np.linspace(650, 750, 5), 100).fairlead
    assert forces.tension == pytest.approx(forces.horizontal + 900 * 100)
    assert (np.diff(forces.horizontal) > 0).all()


def test_any_line_solves_and_pulls_harder_as_the_span_grows():
    random = np.random.default_rng(0)
    for _ in range(60):
        weights = 10 ** random.uniform(0, 3.7, random.integers(1, 5))
        weights[random.integers(weights.size)] *= random.choice([-1, 0, 1, 1])
        segments = tuple(Segment(10 ** random.uniform(0, 3), w, 10 ** random.uniform(6, 11)) for w in weights)
        line = Catenary(segments, seabed=bool(random.random() < 0.8))
        spans, height = np.linspace(0, 1.1, 23) * line.length, line.length * random.uniform(0.01, 1.02)
        forces = line.solve(spans, height).fairlead
        assert (np.diff(forces.horizontal) >= -1e-6 * forces.horizontal[1:]).all(), line
        fast = LineSet([line], spans[15:16], np.array([height])).solve(spans[None], np.full((1, 23), height))
        assert fast.tension[0] == pytest.approx(forces.tension, rel=1e-3), line


def test_stiffness_is_the_slope_of_the_forces():
    statics, step = CHAIN.solve(796.7, 186), np.array([-0.01, 0.01])
    wider = CHAIN.solve(796.7 + step, 186).fairlead
    assert statics.horizontal_stiffness == pytest.approx(np.diff(wider.horizontal)[0] / 0.02, rel=1e-5)
    assert statics.tension_per_span == pytest.approx(np.diff(wider.tension)[0] / 0.02, rel=1e-5)


def test_no_solution_is_no_value():
    lines = LineSet([CHAIN, None], np.array([796.7, np.nan]), np.array([186, np.nan]))
    tension = lines.solve(
        np.tile([796.7, np.nan, 796.7, 1e300], (2, 1)), np.tile([186.0, 186, -5, 186], (2, 1))
    ).tension
    assert np.isfinite(tension).tolist() == [[True, False, False, False], [False] * 4]
    assert math.isnan(CHAIN.lengthening_for(1e5, 796.7, 186, 0))  # less than the weight that hangs


def test_chunking_changes_no_bit():
    lines = LineSet([CHAIN], np.array([796.7]), np.array([186.0]))
    span, height = 780 + 60 * np.sin(np.arange(200.0))[None], 186 + 9 * np.cos(np.arange(200.0))[None]
    whole = lines.solve(span, height).tension
    assert whole == pytest.approx(CHAIN.solve(span, height).fairlead.tension, rel=2e-6)
    assert np.array_equal(whole[:, 77:], lines.solve(span[:, 77:], height[:, 77:]).tension)
