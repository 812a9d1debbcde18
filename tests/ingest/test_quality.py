from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

from moortwin.core.blocks import Block, Flag
from moortwin.core.state import pack, unpack
from moortwin.ingest import quality_kernel
from moortwin.ingest.quality import Screen
from moortwin.ingest.quality_limits import LIMITS, channel_limits
from moortwin.site.units import parse_unit
from tests.support.needs import shared
from tests.support.payloads import plain

BREAKING_LOAD = 5e6
LINE = plain({"c": "N"}, strengths=[("c", BREAKING_LOAD)])
UNRATED = plain({"c": "N"})


def one(unit, **quality):
    return plain({"c": {"unit": unit, "quality": quality}})


def block(values, rate=10.0):
    values = np.atleast_2d(np.array(values, float))
    return Block(np.round(np.arange(values.shape[1]) * 1e6 / rate).astype(np.int64) * 1000, values)


def flags_of(asset, values, rate=10.0):
    screen = Screen(asset)
    whole = values if isinstance(values, Block) else block(values, rate)
    return np.concatenate([screen.feed(whole)[1], screen.flush()[1]], axis=1)[0]


def failed(*arguments):
    return np.flatnonzero(flags_of(*arguments) == Flag.FAIL).tolist()


def sea(count=3000, rate=10.0, mean=1e6):
    waves = np.sin(2 * np.pi * np.arange(count) / rate / 11)
    return mean * (1 + 0.05 * waves + 5e-4 * np.random.default_rng(1).standard_normal(count))


def columns(name, **options):
    return pl.read_csv(shared(f"data/{name}"), **options)


@pytest.mark.parametrize("name", ["oc4_semi.csv", "oc3_spar.csv"])
@pytest.mark.parametrize("every", [1, 10])
def test_nothing_fails_in_the_mooring_records(name, every):
    units, table = columns(f"moorings/{name}", n_rows=1), columns(f"moorings/{name}", skip_rows_after_header=1)
    for column in table.columns[1:]:
        unit, rate = units[column][0][1:-1], 1 / (table["Time"][every] - table["Time"][0])
        assert set(flags_of(one(unit), table[column].to_numpy()[::every] * parse_unit(unit).scale, rate)) == {Flag.GOOD}


def test_nothing_fails_in_the_other_records():
    bridge = columns("sensors/load_cell_and_inclinometer.csv")
    records = [(name.split("[")[1][:-1], bridge[name].to_numpy(), 100) for name in bridge.columns[1:]]
    series = np.loadtxt(shared("data/rainflow/long_series.csv"))
    records += [(unit, series, 10) for unit in ("kN", "MPa", "um/m")]
    records += [("kN", columns("rainflow/tension_3h.csv")["Tension"].to_numpy(), 10)]
    for unit, values, rate in records:
        assert failed(one(unit), values * parse_unit(unit).scale, rate) == [], unit


def test_only_the_fill_values_fail_in_a_year_of_buoy_weather():
    table = np.loadtxt(shared("data/weather/ndbc_44005_2012_historical.txt"))
    uses = {"wind_direction": (5, "deg", 999), "wind_speed": (6, "m/s", 99), "wave_height": (8, "m", 99)}
    for use, (column, unit, fill) in (uses | {"peak_period": (9, "s", 99)}).items():
        asset, values = plain({"c": unit}, weather={use: "c"}), table[:, column]
        assert failed(asset, values * parse_unit(unit).scale, 1 / 3600) == np.flatnonzero(values == fill).tolist()


@pytest.mark.parametrize("glitch", [0, -9999e3, 2e6, 9999e3, 65535e3, 3.4e38])
def test_one_glitch_anywhere_in_a_real_record_leaves_its_damage(glitch):
    """Damage by the `rainflow` package, as Σ n·range³."""

    def damage(values):
        return sum(count * size**3 for size, count in rainflow.count_cycles(values))

    clean = columns("moorings/oc4_semi.csv", skip_rows_after_header=1)["FAIRTEN2"].to_numpy().astype(float)
    for index in range(10, len(clean) - 2, 37):
        values = clean.copy()
        values[index] = glitch
        assert failed(LINE, values, 20) == failed(UNRATED, values, 20) == [index]
    assert damage(values) > 10 * damage(clean)
    assert damage(np.delete(values, index)) == pytest.approx(damage(clean), rel=1e-3)


@pytest.mark.parametrize(
    ("rate", "start", "width"), [(10, 100, 30), (1, 100, 3), (0.1, 100, 1), (10, 0, 1), (10, 2, 1), (10, 299, 1)]
)
def test_a_burst_that_no_line_could_survive_fails_at_any_rate(rate, start, width):
    values = sea(300, rate)
    values[start : start + width] = 2 * BREAKING_LOAD
    assert failed(LINE, values, rate) == list(range(start, start + width))


def snap(shape, peak):
    values = sea()
    after = np.arange(2000) / 10
    if shape == "out of slack":
        values[980:1010], values[1000] = 0, peak
    elif shape == "ringing":
        values[1000:] += (peak - 1e6) * np.exp(-8 * after) * np.cos(2 * np.pi * 2.5 * after)
    elif shape == "decaying":
        values[1000:] += (peak - 1e6) * np.exp(-20 * after)
    else:
        values[1000 : 1000 + shape] += (peak - 1e6) * np.sin(np.pi * np.arange(1, shape + 1) / (shape + 1))
    return values


@pytest.mark.parametrize("shape", ["out of slack", "ringing", "decaying", 2, 3, 5, 20])
@pytest.mark.parametrize("peak", [2e6, 4e6, 7e6])
def test_a_snap_load_is_kept(shape, peak):
    assert failed(LINE, snap(shape, peak)) == failed(UNRATED, snap(shape, peak)) == []


def test_a_single_high_sample_is_kept_where_sampling_is_too_slow_to_tell():
    values = sea(300, 1)
    values[100] = 3e6
    assert flags_of(LINE, values, 1)[99:102].tolist() == [Flag.GOOD, Flag.SUSPECT, Flag.GOOD]


@pytest.mark.parametrize("after", [0, -2e3, 1.5e5, 7e5, 4e6, 2 * BREAKING_LOAD])
@pytest.mark.parametrize("rate", [1, 10])
def test_a_parting_line_or_a_step_is_kept_though_exactly_constant(after, rate):
    values = sea(6000, rate)
    values[1000:] = after
    assert failed(LINE, values, rate) == []
    if after < 2e5:
        assert set(flags_of(LINE, values, rate)[1001:]) == {Flag.GOOD}


@pytest.mark.parametrize("quality", [{"spike": False, "flat": "10 s"}, {"spike": "2 MN", "flat": "10 s"}])
def test_no_setting_of_spike_or_flat_line_fails_a_parted_line(quality):
    assert failed(one("N", **quality), np.r_[sea(), np.linspace(1e6, 1e5, 300), np.full(3000, 1e5)]) == []


def test_a_slow_loss_of_tension_and_a_parting_in_the_last_sample_are_kept():
    assert failed(LINE, np.r_[sea(), np.linspace(1e6, 1e5, 300), np.full(3000, 1e5)]) == []
    assert failed(LINE, np.r_[sea(), 0]) == []


def test_a_position_jump_fails_but_a_turn_through_north_is_good():
    surge = np.sin(np.arange(100) / 10)
    surge[50] = 40
    assert failed(one("m"), surge, 1) == [50]
    heading = np.full(100, 359.99)
    heading[50] = 0.01
    assert set(flags_of(one("deg", rate="1 deg/s"), np.radians(heading))) == {Flag.GOOD}


@pytest.mark.parametrize("unit", ["N", "m", "deg", "m/s"])
def test_constant_ramped_or_coarsely_quantised_signals_are_good(unit):
    flicker = np.r_[1 + 0.001 * (np.arange(100) % 2), np.ones(5000)]
    for values in (np.ones(5000), np.minimum(np.arange(5000) / 1000, 1), flicker):
        assert set(flags_of(one(unit), values)) == {Flag.GOOD}


def test_a_sensor_that_freezes_is_suspect_after_a_minute_and_fails_after_two():
    values = sea(4000)
    values[1000:3000] = values[1000]
    flags = flags_of(LINE, values)
    assert flags[[1599, 1600, 2199, 2200, 2999, 3001]].tolist() == [1, 3, 3, 4, 4, 1]
    assert failed(one("N", flat=False), values) == []


def test_configured_tests_on_their_boundaries():
    assert flags_of(one("m", min="0 m", max="1 m"), [0, 1, -0.01, 1.01, np.nan]).tolist() == [1, 1, 4, 4, 9]
    assert flags_of(one("m", rate="2 m/s"), [0, 2, 4.1, 5], 1).tolist() == [1, 1, 3, 1]
    assert flags_of(one("m", flat="2 s"), [5] * 5, 1).tolist() == [1, 1, 3, 3, 4]
    assert flags_of(one("m/s", spike="3 m/s"), [0, 3, 0, 0, 3.1, 0, 0], 1).tolist() == [1, 1, 1, 1, 4, 1, 1]
    assert failed(one("m", spike=False), [0] * 20 + [50] + [0] * 20) == []
    seconds = np.array([0, 1, 2, 12, 13, 24, 25])
    assert flags_of(one("m", gap="10 s"), Block(seconds * 10**9, np.zeros((1, 7)))).tolist() == [1] * 5 + [3, 1]


def test_only_a_jump_is_held_and_only_until_it_is_settled():
    values = sea(200)
    values[100], values[150:] = 3e6, 0
    screen, whole = Screen(LINE), block(values)
    released = np.array([len(screen.feed(whole[index : index + 1])[0]) for index in range(200)])
    assert np.flatnonzero(released == 0).tolist() == [100, 101, 150, 151, 152]
    assert released.sum() == 200


def test_a_channel_that_jumps_and_falls_silent_holds_the_others_for_five_seconds():
    values = np.array([sea(200), sea(200)])
    values[0, 100], values[0, 101:] = 0, np.nan
    screen, whole = Screen(plain({"a": "N", "b": "N"})), block(values)
    assert [len(screen.feed(part)[0]) for part in (whole[:151], whole[151:152])] == [100, 52]


def test_what_is_held_survives_an_edit_of_the_site():
    values = np.array([sea(103), np.zeros(103)])
    values[0, 100] = 3e6
    before, after = Screen(plain({"a": "N", "gone": "m"})), Screen(plain({"new": "m", "a": "N"}))
    before.feed(block(values)[:101])
    after.restore(unpack(pack(before.state())))
    assert after.feed(block(values[::-1])[101:])[1].tolist() == [[9, 1, 1], [4, 1, 1]]


@settings(derandomize=True, deadline=None, database=None, max_examples=80)
@given(st.integers(0, 2**32), st.sampled_from([0.5, 2, 10]), st.lists(st.integers(0, 400), max_size=40))
def test_chunks_and_restarts_change_nothing(seed, rate, cuts):
    channels = {"a": "N", "b": "N", "c": "m", "d": {"unit": "N", "quality": {"flat": "1 s", "spike": "300 kN"}}}
    asset, random = plain(channels, strengths=[("a", BREAKING_LOAD)]), np.random.default_rng(seed)
    values = np.tile(sea(400), (4, 1))
    for _ in range(24):
        start, width = random.integers(400), random.choice([1, 1, 2, 3, 4, 60])
        values[random.integers(4), start : start + width] = random.choice([0, 3e6, 1e7, 1e30, np.nan, np.nan])
    whole, screen = block(values, rate), Screen(asset)
    expected = np.concatenate([screen.feed(whole)[1], screen.flush()[1]], axis=1)
    screen, parts = Screen(asset), []
    for first, last in pairwise([0, *sorted(cuts), 400]):
        parts.append(screen.feed(whole[first:last]))
        saved, screen = pack(screen.state()), Screen(asset)
        screen.restore(unpack(saved))
    parts.append(screen.flush())
    joined = Block.join([part for part, _ in parts])
    assert np.array_equal(joined.time, whole.time)
    assert np.array_equal(joined.values, values, equal_nan=True)
    assert np.array_equal(np.concatenate([flags for _, flags in parts], axis=1), expected)
    assert np.array_equal(expected == Flag.MISSING, np.isnan(values))
    assert expected.all()


@pytest.mark.parametrize("asset", [LINE, one("deg"), one("m", rate="2 m/s", spike="0.5 m"), one("m/s", gap="0.2 s")])
def test_the_short_cut_for_ordinary_samples_changes_neither_flags_nor_memory(asset, monkeypatch):
    """Against the same tests without it, run as plain Python."""
    random, size = np.random.default_rng(0), 3e5 if asset is LINE else 1.0
    time = np.cumsum(random.choice([100, 100, 100, 100, 110, 60, 30, 700], 1500)) * 1_000_000
    values = size * np.round(3 + 3 * np.sin(time / 3e9) + random.normal(0, 0.03, 1500), 2)
    values[random.integers(1500, size=20)] *= random.choice([np.nan, 1.5, 40], 20)
    screen, flags, memory = Screen(asset), np.zeros(1500, np.uint8), np.zeros(1, quality_kernel.MEMORY)
    found = np.hstack([screen.feed(Block(time, values[None]))[1], screen.flush()[1]])[0]
    monkeypatch.setattr(quality_kernel, "_pass_ordinary", lambda time, values, flags, start, *_: start)
    limit = SimpleNamespace(**dict(zip(LIMITS.names, channel_limits(asset)[0].item(), strict=True)))
    quality_kernel._screen_row(time, values, flags, limit, memory.view(np.recarray)[0], True)
    assert found.tolist() == flags.tolist() and 1000 < (flags == Flag.GOOD).sum() < 1500
    assert screen.memory.tobytes() == memory.tobytes()
