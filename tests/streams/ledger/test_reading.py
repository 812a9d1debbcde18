"""Reading the ledger: re-evaluation, a year of service, weather, and the life interval."""

from dataclasses import replace

import numpy as np
import pytest

from moortwin.core.clock import DAY, HOUR, SECOND, YEAR
from moortwin.core.errors import InputError
from moortwin.models.curves import CURVES
from moortwin.streams.batch import Batch
from moortwin.streams.checks.fatigue import Corrosion
from moortwin.streams.ledger import Ledger, by_direction, by_sea_state, outlook, worst_storms
from moortwin.streams.ledger.events import BroughtForward, Replaced
from moortwin.streams.store.store import Checkpoint, Store
from tests.support.fatigue import START, Rig, chain, chain_damage, reference_cycles, sea, steady, times
from tests.support.needs import shared

MONTH = 30 * 86400


@pytest.mark.parametrize(
    "changes",
    [
        {"scf": 1.3},
        {"curve": CURVES["F"].at_thickness(0.05)},
        {"curve": CURVES["B1"], "scf": 2.0},
        {"curve": CURVES["polyester"], "factor": 1e-3},
        {"curve": CURVES["composite"], "factor": 2e5, "mean_stress": 2e6},
    ],
)
def test_reevaluation_agrees_with_a_fresh_count(changes):
    loads = 30 * np.loadtxt(shared("data/rainflow/tension_3h.csv"), delimiter=",", skiprows=1, ndmin=2)[:, -1]
    time = times(len(loads), 0.1, START - HOUR)
    old = chain(corrosion=Corrosion(0.1, 1e-11, 2.0))
    stored, fresh = (Rig(part, installed="2016-01-01").feed(time, loads) for part in (old, replace(old, **changes)))
    again = stored.ledger().reevaluate(fresh.check.components)["L1/top"]
    assert again.damage == pytest.approx(fresh.figures()["fatigue_damage"][0], rel=0.01, abs=0)
    assert again.days().damage == pytest.approx(fresh.ledger().account("L1/top").days().damage, rel=0.01, abs=0)


def test_reevaluation_finds_the_point_that_governs_on_the_new_curve():
    """Many small cycles govern on a slope of 3, one large one on a slope of 13."""
    loads = np.array([np.resize([0.0, 10.0], 2000), np.r_[np.zeros(1000), 30.0, np.zeros(999)]])
    ledger = Rig(chain(rows=(0, 1))).feed(times(2000), loads).ledger()
    again = ledger.reevaluate([chain(rows=(0, 1), curve=CURVES["polyester"], factor=0.01)])["L1/top"]
    assert (ledger.account("L1/top").governing, again.governing) == (0, 1)
    assert again.damage == pytest.approx(0.3**13.46 / 0.259)


def test_the_histogram_holds_every_cycle_in_load_units():
    loads = 100 + 10 * sea(5000)
    ledger = Rig(chain(scf=2.0)).feed(times(5000, 60.0), loads).ledger()
    cycles = ledger.histograms([ledger.account("L1/top")])["L1/top"]
    ranges, means, counts = reference_cycles(loads)
    assert cycles.counts.sum() == pytest.approx(counts.sum())
    assert cycles.counts @ cycles.ranges**3 == pytest.approx(counts @ ranges**3)
    assert cycles.counts @ cycles.means == pytest.approx(counts @ means)


def test_a_year_with_a_replacement_an_outage_and_a_site_edit(tmp_path):
    """One sample an hour. Day 120: top chain replaced. Days 200 to 229: no data. Day 300: the SCF goes to 1.2."""
    hour = np.arange(365 * 24)
    time, loads = times(len(hour), 3600.0), 20 * sea(len(hour)) * (1.5 + np.cos(2 * np.pi * hour / len(hour)))
    loads[200 * 24 : 230 * 24] = np.nan
    replaced, edited = 120 * 24 + 9, 300 * 24 + 5
    rig = Rig(chain("L1/top"), chain("L1/bottom")).feed(time[:replaced], loads[:replaced])
    rig.command(Replaced, element="L1/top")
    rig.feed(time[replaced:edited], loads[replaced:edited])
    rig.restart(chain("L1/top", scf=1.2), chain("L1/bottom", scf=1.2), name="revised")
    rig.feed(time[edited:], loads[edited:]).records("fatigue_page")
    store = Store(tmp_path, create=True)
    store.commit([Checkpoint(Batch("rig", records=list(rig.stored.values())), {}, None, 0)], {})
    ledger = Ledger.of(store, "rig", rig.check.rows)

    def expected(start):
        before = chain_damage(loads[start:edited])
        return before + 1.2**3 * (chain_damage(loads[start:]) - before)

    top, bottom = ledger.account("L1/top"), ledger.account("L1/bottom")
    assert [top.damage, bottom.damage] == pytest.approx([expected(replaced), expected(0)], rel=1e-9)
    assert rig.figures()["fatigue_damage"] == pytest.approx([top.damage, bottom.damage], rel=1e-9)
    assert top.counted == pytest.approx(chain_damage(loads[:replaced]) + top.damage)
    assert bottom.between(START + 31 * DAY, START + 59 * DAY).counted == pytest.approx(
        chain_damage(loads[: 59 * 24]) - chain_damage(loads[: 31 * 24])
    )
    days = bottom.days()
    assert np.flatnonzero(np.isnan(days.damage)).tolist() == list(range(200, 230))
    assert bottom.coverage() == pytest.approx(335 / 365, abs=1e-3)
    assert days.versions[300] == (*days.versions[299], *days.versions[301])
    again = ledger.reevaluate(rig.check.components)
    assert again["L1/top"].damage == pytest.approx(chain_damage(loads[replaced:], 1.2e6), rel=1e-4)
    life = outlook(bottom, MONTH)
    assert life.unmonitored == pytest.approx(MONTH, rel=0.01)
    assert life.gap_damage > 0
    assert life.shortest < life.expected < life.longest
    assert store.db.used_bytes() < 2e6


def test_damage_by_weather_and_the_worst_storms():
    """Two storms of 6 and 12 hours; a half cycle of range r does r³/1.2e11."""
    time, unit = steady(days=4, stress_range=1.0)
    hour = np.arange(len(time))
    first, second = (hour >= 11) & (hour < 17), (hour >= 65) & (hour < 77)
    hs, direction = np.select([first, second], [6.4, 4.2], 0.5), np.select([first, second], [355, 270], np.nan)
    loads = unit * np.select([first, second], [100, 50], 1)
    account = Rig().feed(time, loads, hs=hs, direction=np.radians(direction)).ledger().account("L1/top")
    damages = [6 * 100**3 / 1.2e11, 12 * 50**3 / 1.2e11]
    storms = worst_storms(account, 2)
    assert [(s.start, s.end) for s in storms] == [(time[11], time[17]), (time[65], time[77])]
    assert [s.damage for s in storms] == pytest.approx(damages, rel=1e-3)
    assert (storms[0].wave_height, storms[0].direction) == pytest.approx((6.4, 355))
    sea_states = {share.weather: share for share in by_sea_state(account)}
    assert sea_states[(6, 7), None].damage == pytest.approx(damages[0], rel=1e-3)
    assert sea_states[(4, 5), None].hours == 12
    directions = {share.weather[0]: share.share for share in by_direction(account)}
    assert directions == pytest.approx({(-15, 15): 0.8, (255, 285): 0.2, None: 0.0}, abs=1e-3)


def test_the_outlook_at_a_steady_rate_is_the_closed_form():
    account = Rig(chain(dff=10)).feed(*steady(days=21, stress_range=40)).ledger().account("L1/top")
    assert "needs 30 days" in outlook(account, MONTH).reason
    life = outlook(account, 86400)
    assert life.expected == pytest.approx(86400 * (0.1 / (12 * 40**3 / 6e10) - 21), rel=1e-3)
    assert life.shortest < life.expected / 5  # eleven months are unseen


def test_the_interval_from_part_of_a_measured_year_holds_the_life_of_the_whole_year():
    """Stress ranges follow NDBC 44005's wave heights of 2012, hour by hour."""
    table = np.loadtxt(shared("data/weather/ndbc_44005_2012_historical.txt"))
    table = table[(table[:, 8] < 99) & (table[:, 0] == 2012)]
    stamps = np.array([f"2026-{m:02.0f}-{d:02.0f}T{h:02.0f}" for _, m, d, h in table[:, :4] if (m, d) != (2, 29)])
    time = stamps.astype("datetime64[ns]").astype(np.int64)
    heights = table[(table[:, 1] != 2) | (table[:, 2] != 29), 8]
    loads = 10 * heights * np.resize([1, -1], len(time))
    whole = Rig().feed(time, loads).ledger().account("L1/top")
    truth = whole.monitored / chain_damage(loads)
    year = outlook(whole, MONTH)
    assert year.shortest < truth - YEAR / SECOND < year.longest < 2.5 * year.shortest
    for start in range(0, 330, 30):
        part = whole.between(START + start * DAY, START + (start + 40) * DAY)
        part.service.first_seen[:] = part.time[0]
        life = outlook(part, MONTH / 2)
        assert life.shortest < truth < life.longest


def test_a_newer_format_is_refused():
    rig = Rig().feed(times(10), sea(10))
    with pytest.raises(InputError, match="newer release"):
        Ledger(lambda kind: [replace(record, body=record.body | {"format": 2}) for record in rig.records(kind)], ())


def test_a_period_before_a_replacement_shows_the_part_of_that_time():
    """Twelve cycles of 100 MPa a day, each doing 100³ / 6e10."""
    time, loads = steady(10, 100.0)
    rig = Rig().feed(time[:126], loads[:126])
    rig.command(BroughtForward, element="L1/top", damage=0.25)
    rig.command(Replaced, element="L1/top")
    account = rig.feed(time[126:], loads[126:]).ledger().account("L1/top")
    assert account.between(None, START + 3 * DAY).damage == pytest.approx(0.25 + 71 / 2 * 100**3 / 6e10)
    assert account.damage == account.between(None, START + 20 * DAY).damage == pytest.approx(114 / 2 * 100**3 / 6e10)
