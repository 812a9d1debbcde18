"""Expected damage is from the `rainflow` package; expected lives are closed forms or numerical integrals."""

import numpy as np
import pytest
from scipy.integrate import quad

from moortwin.core.clock import DAY, HOUR, SECOND, YEAR
from moortwin.core.state import pack
from moortwin.streams.checks.fatigue import Corrosion
from moortwin.streams.ledger.projection import LONGEST_LIFE
from tests.support.fatigue import START, Rig, chain, chain_damage, sea, steady, times
from tests.support.needs import shared

YEAR_S = YEAR / SECOND


def series(rig):
    found = {}
    for part in rig.out.series:
        found.setdefault(part.quantity.name, []).append(np.vstack([part.time, part.values]))
    return {name: np.hstack(parts) for name, parts in found.items()}


def test_damage_is_exact_and_the_worst_row_governs():
    loads = np.array([10 * sea(4000), 14 * sea(4000, 1)])
    rig = Rig(chain("a", (0,), scf=1.15), chain("b", (0, 1)), chain("c", (0,), factor=2e6, dff=10))
    figures = rig.feed(times(4000), loads).figures()
    expected = [chain_damage(loads[0], 1.15e6), chain_damage(loads[1]), chain_damage(loads[0], 2e6)]
    assert figures["fatigue_damage"] == pytest.approx(expected, rel=1e-12)
    assert figures["fatigue_life_consumed"][2] == pytest.approx(10 * expected[2])
    assert [end for end, _ in rig.check.steps] == [START + step * 600 * SECOND for step in range(1, 7)]


def test_chunks_restarts_and_reading_change_no_bit_of_any_output():
    random = np.random.default_rng(5)
    time = START + DAY - 2 * HOUR + np.cumsum(random.choice([1, 1, 2, 900], 6000, p=[0.5, 0.3, 0.199, 0.001])) * SECOND
    loads, estimated = 300 * np.array([sea(6000), sea(6000, 1)]), random.random((2, 6000)) < 0.3
    loads[0, random.random(6000) < 0.1] = loads[1, :700] = np.nan
    parts = (chain("a", corrosion=Corrosion(0.1, 1e-8, 2.0)), chain("b", (1,)))
    settings = {"design_life": "25 year", "fatigue": {"min_history": "1 h"}}
    whole, pieces = Rig(*parts, **settings).feed(time, loads, estimated), Rig(*parts, **settings)
    for piece in np.split(np.arange(6000), np.unique(random.integers(1, 6000, 150))):
        pieces.feed(time[piece], loads[:, piece], estimated[:, piece]).figures()
        pieces.records("fatigue_page")
        pieces.restart()
    np.testing.assert_equal(pieces.figures(), whole.figures())
    np.testing.assert_equal(series(pieces), series(whole))
    assert pieces.out.conditions == whole.out.conditions != []
    for kind in ("fatigue_page", "fatigue_cycles"):
        assert [pack(r.body) for r in pieces.records(kind)] == [pack(r.body) for r in whole.records(kind)]


def test_windows_hold_the_rise_in_damage_over_their_length():
    loads, time = 10 * sea(26 * 360), times(26 * 360, 10.0)
    rig = Rig().feed(time, loads).feed(time[-1:] + 10 * SECOND, loads[-1:])
    total, figures = chain_damage(loads), rig.figures()
    for name, samples in {"10min": 60, "hour": 360, "day": 24 * 360, "30days": 26 * 360}.items():
        assert figures[f"fatigue_damage_{name}"][0] == pytest.approx(total - chain_damage(loads[:-samples]), rel=1e-9)


def test_no_data_is_no_value():
    rig = Rig(chain("a"), chain("b", (1,)), chain("c", (2,)))
    loads = np.array([sea(3000)] * 3)
    loads[1, 1000:], loads[2] = np.nan, np.nan
    figures = rig.feed(times(3000), loads, np.arange(3000) >= 2250).figures()
    assert np.isnan(figures["fatigue_damage"]).tolist() == [False, False, True]
    assert np.isnan(figures["fatigue_damage_10min"]).tolist() == [False, True, True]
    assert figures["fatigue_coverage"][:2] == pytest.approx([1, 1 / 3], rel=1e-3)
    assert figures["fatigue_estimated_share"][:2] == pytest.approx([0.25, 0], rel=1e-3)
    reasons = {(quantity.name, element): why for quantity, element, why in rig.status().reasons}
    assert reasons["fatigue_damage", "c"] == "no load data yet"
    assert "needs 30 days of data" in reasons["fatigue_remaining_life", "a"]
    assert np.isnan(list(Rig().figures().values())).all()


@pytest.mark.parametrize("backlog_chunk", [10, 2000])
def test_the_middle_third_of_the_spar_record_hours_late_changes_nothing(backlog_chunk):
    table = np.genfromtxt(shared("data/moorings/oc3_spar.csv"), delimiter=",", names=True)
    loads = np.array([table[name] for name in table.dtype.names[-3:]])
    factor = 1e3 / (2 * np.pi * 0.09**2 / 4)
    rig, time = Rig(*(chain(f"L{row}", (row,), factor=factor) for row in range(3))), times(loads.shape[1], 0.1)
    rig.feed(time[:2000], loads[:, :2000]).feed(time[4000:], loads[:, 4000:])
    rig.feed(time[-1:] + 5 * HOUR, loads[:, -1:])
    for start in range(2000, 4000, backlog_chunk):
        rig.feed(time[start : start + backlog_chunk], loads[:, start : start + backlog_chunk], late=True)
    figures = rig.figures()
    assert figures["fatigue_damage"] == pytest.approx([2.011622e-07, 3.080172e-07, 3.278171e-07], rel=1e-6)
    assert figures["fatigue_damage_hour"].tolist() == [0, 0, 0]
    assert figures["fatigue_damage_day"] == pytest.approx(figures["fatigue_damage"], rel=1e-12)


def test_late_damage_belongs_to_its_own_day():
    loads, time = 10 * sea(3 * 1440), times(3 * 1440, 60.0)
    loads[1440:2880] *= 3
    rig = Rig().feed(time[:1440], loads[:1440]).feed(time[2880:], loads[2880:])
    before = rig.figures()["fatigue_damage_10min"]
    rig.feed(time[1440:2880], loads[1440:2880], late=True)
    days = rig.ledger().account("L1/top").days()
    assert days.damage[1] == pytest.approx(chain_damage(loads) - chain_damage(np.delete(loads, slice(1440, 2880))))
    assert days.damage.sum() == pytest.approx(chain_damage(loads), rel=1e-12)
    assert days.coverage == pytest.approx([1, 1, 1], abs=2e-3)
    assert rig.figures()["fatigue_damage_10min"] == pytest.approx(before)


def test_each_cycle_counts_at_the_diameter_of_its_time():
    """2 mm a day off 100 mm, so that the rate (100/d)⁶ is worth integrating."""
    rig = Rig(chain(corrosion=Corrosion(0.1, 0.002 / 86400, 2.0)), installed="2025-12-27")
    rig.feed(*steady(days=5, stress_range=50))
    expected = 12 * 50**3 / 6e10 * quad(lambda day: (100 / (100 - 2 * day)) ** 6, 5, 10)[0]
    assert rig.figures()["fatigue_damage"][0] == pytest.approx(expected, rel=4e-3)
    assert rig.check.sizes(START + 5 * DAY) == pytest.approx([0.08])


def test_remaining_life_and_budget_at_a_steady_rate():
    rate = 12 * 365.25 * 60**3 / 6e10  # a year
    parts = (
        chain("plain", dff=3, budget=0.5),
        chain("corroding", dff=3, corrosion=Corrosion(0.1, 0.001 / YEAR_S, 2.0)),
        chain("idle", factor=1.0),
    )
    rig = Rig(*parts, design_life="20 year", installed="2025-01-01", fatigue={"min_history": "5 day"})
    figures = rig.feed(*steady(days=6, stress_range=60)).figures()
    plain, corroding, idle = figures["fatigue_remaining_life"] / YEAR_S
    age = 371 / 365.25
    assert plain == pytest.approx(1 / (3 * rate) - age, rel=1e-3)
    unmonitored = age * (1 - age / 100) ** -6  # taken on today's section
    assert 3 * rate * (unmonitored + quad(lambda t: (1 - t / 100) ** -6, age, age + corroding)[0]) == pytest.approx(
        1, rel=1e-3
    )
    assert idle == LONGEST_LIFE / YEAR_S
    assert figures["fatigue_budget_ratio"][0] == pytest.approx(3 * rate * 20 / 0.5, rel=1e-3)


def test_a_negligible_pace_is_withheld_but_real_damage_on_a_tiny_budget_is_not():
    """Over 20 years these two come to 3e-10 and 0.3 of the life."""
    parts = chain("idle", factor=1e3, budget=1e-16), chain("worked", budget=1e-16)
    rig = Rig(*parts, design_life="20 year").feed(*steady(days=1, stress_range=60))
    [(quantity, element, why)] = rig.status().withheld
    assert (quantity.name, element) == ("fatigue_budget_ratio", "idle")
    assert why.startswith("negligible")


def test_one_storm_raises_no_alarm_by_projection_but_a_lasting_rate_does():
    time, loads = steady(days=12, stress_range=20)
    storm = loads * np.where((time > START + 7.5 * DAY) & (time < START + 9.5 * DAY), 10, 1)
    settings = {"design_life": "25 year", "fatigue": {"min_history": "10 day"}}
    rig = Rig(chain(dff=10), **settings).feed(time, storm)
    assert rig.figures()["fatigue_remaining_life"][0] < 2 * YEAR_S
    assert rig.out.conditions == []
    (warning,) = Rig(chain(dff=10), **settings).feed(time, 4 * loads).out.conditions
    assert (warning.kind.check, warning.severity) == ("fatigue", "warning")
    assert 10 * DAY <= warning.time - START < 10 * DAY + 2 * HOUR
    assert "design life" in warning.cause


def test_damage_done_warns_and_then_alarms_without_any_history():
    """A cycle of 200 MPa every 2 s is 1/7500 of the life, so with a DFF of 10 the limits are at 1200 and 1500 s."""
    rig = Rig(chain(dff=10)).feed(times(2000), np.resize([0, 200], 2000))
    assert [(c.severity, (c.time - START) // SECOND) for c in rig.out.conditions] == [
        ("warning", 1260),
        ("alarm", 1560),
    ]


def test_state_does_not_grow_with_time():
    rig, sizes = Rig(), []
    for week in range(3):
        rig.feed(times(168, 3600.0, START + week * 14 * DAY), sea(168, week))
        sizes.append(len(pack(rig.check.state())))
    assert sizes[2] < sizes[0] + 500


def test_absurd_values_leave_the_sums_finite():
    loads = 10 * sea(600)
    marked, glitched = loads.copy(), loads.copy()
    marked[[100, 300]], glitched[100] = [3.4e38, -np.inf], 1e29
    assert Rig().feed(times(600), marked).check.damage() == pytest.approx(chain_damage(np.delete(loads, [100, 300])))
    assert Rig().feed(times(600), glitched).ledger().account("L1/top").damage == pytest.approx(1, rel=1e-3)
