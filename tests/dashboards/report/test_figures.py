"""The report's figures. Damage is from the `rainflow` package, and the rest follows from how the data was made."""

from datetime import UTC, datetime

import numpy as np
import pytest

from moortwin.core.blocks import Block
from moortwin.core.clock import DAY, HOUR, SECOND
from moortwin.dashboards import report
from moortwin.site.loading import parse_site
from moortwin.streams.commands import Request
from moortwin.streams.ledger.submit import submit
from moortwin.streams.replay import replay
from moortwin.streams.store.store import Store
from tests.support.console import buoy
from tests.support.fatigue import chain_damage, hotspot_site, reference_cycles
from tests.support.reports import HOURS, SITE, START, STRAIN, WELD, Read, recording, stored
from tests.support.twins import site_from

pytestmark = pytest.mark.xdist_group("report")  # so that the six days are replayed once

STEEL, YEAR = 210e9, 365.25 * 86400
DAMAGE = chain_damage(STRAIN, STEEL)


def damage_until(hour):
    return chain_damage(STRAIN[hour > HOURS], STEEL)


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="module")
def whole(place):
    return Read(*place)


def test_the_worst_value_survives_thinning_and_is_dated_to_its_hour(whole):
    row = whole.row("limits", quantity="tilt")
    assert row["worst"] == pytest.approx(0.5, rel=1e-3)  # √(0.3² + 0.4²)
    assert row["worst_at"] == datetime(2026, 3, 1, 10, tzinfo=UTC)
    assert (row["unit"], row["alarm"], row["result"]) == ("deg", pytest.approx(0.16), "action")
    assert "Action needed" in whole.verdict
    assert "Tilt 0.5 deg frame 0.1 deg / 0.16 deg, at times action" in whole.verdict


def test_a_period_holds_only_its_own_peaks_and_alarms(place):
    later = Read(*place, 4, 6)
    assert later.row("limits", quantity="tilt")["worst"] < 1e-3
    assert not later.rows("alarms", check="levelling")
    assert later.row("coverage", channel="gauge")["share"] == pytest.approx(1, abs=1e-3)


def test_a_report_on_recent_days_leaves_out_the_earlier_ones(place, monkeypatch):
    monkeypatch.setitem(report._OFFERED, "recent.html", ("The last two days", 2))
    assert "2026-03-05 00:00 to 2026-03-06 23:59" in report.render(*place, "recent.html")[1]


def test_a_period_that_cuts_a_thinned_hour_keeps_its_peak(place):
    cut = Read(*place, 10.2 / 24, 10.6 / 24)
    assert "2026-03-01 10:00 to 2026-03-01 11:00" in cut.verdict
    assert cut.row("limits", quantity="tilt")["worst"] == pytest.approx(0.5, rel=1e-3)


def test_fatigue_against_budget(whole):
    row, monitored = whole.row("fatigue"), 5.5 * 86400
    assert (row["damage"], row["life_consumed"]) == pytest.approx((DAMAGE, 3 * DAMAGE))
    assert row["budget_ratio"] == pytest.approx(3 * DAMAGE / (0.5 * monitored / (20 * YEAR)), rel=1e-3)
    assert row["coverage"] == pytest.approx(5.5 / 6, rel=1e-3)
    assert f"Fatigue life consumed {300 * DAMAGE:.3g} % weld" in whole.verdict


def test_remaining_life_is_the_rest_at_the_mean_rate_with_the_outage_filled(whole):
    row, rate = whole.row("fatigue"), DAMAGE / (5.5 * 86400)
    assert row["expected_years"] == pytest.approx((1 / 3 - rate * 6 * 86400) / rate / YEAR, rel=2e-3)
    assert row["shortest_years"] < row["expected_years"] < row["longest_years"]
    assert row["design_years_left"] == pytest.approx(20 - 6 / 365.25, rel=1e-5)


@pytest.mark.parametrize(
    ("design_life", "result", "words"),
    [
        ("100 year", "action", "expected life is shorter than the design life left"),
        ("1 year", "not assessed", "the shortest life is less than the design life left"),
        ("30 day", "within limits", ""),
    ],
)
def test_a_life_is_held_against_the_design_life_left(tmp_path, design_life, result, words):
    """Two days with a storm use up a life of about 18 years; the interval then reaches down to a 64th of that."""
    read = Read(*stored(tmp_path, SITE.replace("20 year", design_life), slice(0, 2)))
    assert 2 / 365.25 / (3 * damage_until(48)) == pytest.approx(18, rel=0.5)
    assert read.row("fatigue")["result"] == result
    assert words in read.verdict


def test_a_negligible_budget_does_not_hide_the_pace_that_matters(tmp_path):
    """Like a fibre rope, `rope` takes next to no damage, and yet a million times its budget."""
    rope = "{id: rope, channel: gauge, fatigue: {curve: studless_chain, scf: 0.001, budget: 1.0e-16}}"
    site = hotspot_site(WELD, rope).replace("min_history: 1 h", "min_history: 30 day")
    read = Read(*stored(tmp_path, site, slice(0, 1)))
    ratio = 3 * damage_until(24) / (0.5 * 86400 / (20 * YEAR))
    assert f"Fatigue against budget {100 * ratio:.3g} % weld" in read.verdict
    assert "≈ 0 % negligible negligible" in read.text
    exact = 1e-9 * damage_until(24) / (1e-16 * 86400 / (20 * YEAR))
    assert read.row("fatigue", element="rope")["budget_ratio"] == pytest.approx(exact, rel=1e-3)


def test_damage_in_a_period_is_the_rise_of_the_count(place):
    row = Read(*place, 1, 2).row("fatigue")
    assert (row["counted"], row["damage"]) == pytest.approx((damage_until(48) - damage_until(24), damage_until(48)))


def test_the_rainflow_table_and_plot_hold_every_cycle(whole):
    ranges, _, counts = reference_cycles(STRAIN * STEEL)
    cycles = whole.frames["cycles"]
    scale = {"Pa": 1.0, "1": STEEL}[cycles["unit"][0]]
    assert cycles["cycles"].sum() == pytest.approx(counts.sum())
    assert cycles["range"].max() * scale == pytest.approx(ranges.max(), rel=1e-3)
    assert f"{counts.sum():,.0f} cycles; the largest range is {ranges.max() / 1e6:.3g} MPa" in whole.text


def test_the_storm_and_its_sea_state(whole):
    share = (damage_until(36) - damage_until(30)) / DAMAGE
    storm = whole.rows("storms")[0]
    assert (storm["start"], storm["end"]) == (datetime(2026, 3, 2, 6, tzinfo=UTC), datetime(2026, 3, 2, 12, tzinfo=UTC))
    assert (storm["share"], storm["wave_height"]) == pytest.approx((share, 3.2), rel=1e-3)
    assert whole.row("sea_states", wave_height_m="3 to 4")["share"] == pytest.approx(share, rel=1e-3)
    assert f"3–4 m {100 * share:.3g} %" in whole.text


def test_an_outage_is_not_assessed(place, whole):
    assert whole.row("coverage", channel="roll")["missing_s"] == pytest.approx(12 * 3600, abs=120)
    assert "12 h of the period : no live data" in whole.verdict
    assert Read(*place, 2, 3).row("coverage", channel="roll")["share"] == pytest.approx(0.5, abs=2e-3)
    assert Read(*place, 5, 7).row("coverage", channel="roll")["share"] == pytest.approx(0.5, abs=2e-3)


@pytest.mark.parametrize("days", [(-20, -10), (10, 20), (10, None), (None, -1), (2.65, 2.9)])
def test_a_period_without_data_says_so(place, days):
    read = Read(*place, *days)
    assert read.report.headline == "No data"
    assert "The store holds data from 2026-03-01 00:00 to 2026-03-06 23:59" in read.verdict
    assert "within limits" not in read.text.lower()


def test_rows_without_values_are_no_data(tmp_path):
    site = parse_site(SITE)
    block = recording(site.assets[0])[:2880]
    block.values[:, 600:2400] = np.nan
    replay(site, [("frame", block)], tmp_path)
    assert Read(Store(tmp_path), site.assets[0], 0.5, 0.75).report.headline == "No data"


def test_an_alarm_is_shown_as_it_stood_at_the_end_of_the_period(place, whole):
    assert "Stands since 2026-03-03 12:00" in Read(*place, 2, 2.75).verdict
    assert "No data from the gateway" not in whole.verdict
    assert whole.row("alarms", element="gateway")["returned_at"] == datetime(2026, 3, 4, tzinfo=UTC)


def test_a_dead_sensor_is_unknown_not_healthy(tmp_path):
    site = parse_site(SITE)
    block = recording(site.assets[0], tilt=False, outage=False)[: 2 * 2880]
    block.values[:2, 1440:] = np.nan
    replay(site, [("frame", block)], tmp_path)
    read = Read(Store(tmp_path), site.assets[0])
    tilt = read.row("limits", quantity="tilt")
    assert (tilt["result"], tilt["remark"][:28]) == ("not assessed", "no value since 2026-03-01 12")
    assert "What depends on 2 channels (roll and pitch) : no data for up to 36 h" in read.verdict
    assert read.report.headline != "Within limits"


def test_a_peak_that_was_not_watched_for_a_while_is_not_within_limits(tmp_path):
    """L1 is out of service from 02:00 to 05:00, while its load cell goes on sending."""
    site = site_from(buoy("buoy", stale_after="2 min"))
    asset, seconds = site.assets[0], np.arange(0, 7 * 3600, 30)
    data = Block(START + seconds * SECOND, np.tile(4e5 + 4e3 * np.sin(seconds), (2, 1)))
    for first, last, action in ((0, 2, "line_out_of_service"), (2, 5, "line_in_service"), (5, 7, None)):
        replay(site, [("buoy", data[120 * first : 120 * last])], tmp_path)
        if action:
            submit(Store(tmp_path), asset, Request("buoy", action, {"element": "L1"}, "diver", START + last * HOUR))
    read = Read(Store(tmp_path), asset)
    rows = {row["element"]: row for row in read.rows("limits", quantity="utilization")}
    assert (rows["L1"]["result"], rows["L2"]["result"]) == ("not assessed", "within limits")
    assert "Utilisation of L1 : no value from 2026-03-01 01:59 to 2026-03-01 05:00" in read.verdict
    begun_inside = Read(Store(tmp_path), asset, 3 / 24, 7 / 24)
    assert begun_inside.row("limits", quantity="utilization", element="L1")["result"] == "not assessed"


def test_excluded_samples_are_counted_and_listed(tmp_path):
    site = parse_site(SITE.replace("FRC-01: {unit: kN}", "FRC-01: {unit: kN, quality: {max: 500 kN}}"))
    block = recording(site.assets[0])[:2880]
    block.values[3, 1000:1002] = 7e5, 9e5
    replay(site, [("frame", block)], tmp_path)
    store = Store(tmp_path)
    read = Read(store, site.assets[0])
    assert read.row("coverage", channel="FRC-01")["excluded"] == 2
    assert "FRC-01 range 2 900 kN" in read.text
    assert Read(store, site.assets[0], 0.5, 1).row("coverage", channel="FRC-01")["excluded"] == 0


def test_life_events_are_listed_and_a_past_period_keeps_the_old_part(tmp_path):
    store, asset = stored(tmp_path, days=slice(0, 2))
    submit(store, asset, Request("frame", "replaced", {"element": "weld", "note": "WO 17"}, "fitter", START + 2 * DAY))
    stored(tmp_path, days=slice(2, 3))
    assert Read(store, asset, 0, 1).row("fatigue")["damage"] == pytest.approx(damage_until(24))
    now = Read(store, asset)
    assert now.row("fatigue")["damage"] == pytest.approx(chain_damage(STRAIN[(HOURS >= 48) & (HOURS < 72)], STEEL))
    assert f"weld Replaced, at a damage of {damage_until(48):.3g} fitter, 2026-03-03 00:00 WO 17" in now.text


def test_a_site_edit_shows_both_versions_and_one_not_yet_in_use(tmp_path):
    store, first = stored(tmp_path, days=slice(1, 2))
    _, second = stored(tmp_path, SITE.replace("dff: 3", "dff: 3, scf: 1.2"), slice(2, 3))
    text = Read(store, second).text
    assert f"{first.version} In force from 2026-03-02 to 2026-03-02" in text
    assert f"{second.version} In force from 2026-03-03 to 2026-03-03; used for the newest data" in text
    unused = parse_site(SITE + "    operability: {survival_wave_height: 3.5 m}\n").assets[0]
    assert "not the one that the newest data was processed with" in Read(store, unused).text


def test_assumed_values_are_the_defaults_that_the_site_left(whole):
    """The defaults are those of the manual."""
    assumed = {row["key"]: row["value"] for row in whole.rows("assumed_values")}
    assert assumed["tolerances.inclination"] == "0.5 deg"
    assert (assumed["timing.weather_stale_after"], assumed["hotspots[].fatigue.scf"]) == ("3 h", "1")
    assert assumed["operability.table"].startswith("[[4 s, 1.11 m], ")
    assert assumed["limits.tilt_rate"] == "the check's own"
    assert not {"hotspots[].fatigue.dff", "fatigue.min_history", "design_life"} & assumed.keys()
    assert "Fatigue before monitoring" in whole.text
