"""The bank and its histograms, against the `rainflow` package on the whole signal in time order."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moortwin.core.clock import SECOND
from moortwin.core.state import pack, unpack
from moortwin.models.curves import CURVES
from moortwin.models.rainflow.bank import CounterBank
from moortwin.models.rainflow.histogram import Histograms
from moortwin.models.rainflow.runs import MAX_RUNS
from tests.support.fatigue import damage_on, reference_cycles, sea, times


def feed(bank, time, loads):
    loads = np.ascontiguousarray(loads, float)
    return bank.feed(time, loads, np.zeros(loads.shape, bool), np.empty(0, np.int64))


def deliver(time, loads, pieces):
    """Each row's Σ n·range³ and seconds covered, with a restart after each piece."""
    names, reads = tuple(map(str, range(len(loads)))), np.arange(len(loads))
    bank, parts = CounterBank(names, reads), []
    for piece in pieces:
        parts.append(feed(bank, time[piece], loads[:, piece]))
        saved, bank = pack(bank.state()), CounterBank(names, reads)
        bank.restore(unpack(saved))
    cubes = np.zeros(len(loads))
    for counted in [*parts, bank.open()]:
        for row, (start, _, stop) in enumerate(counted.bounds[:, 0]):
            cubes[row] += counted.cycles[0, start:stop] ** 3 @ counted.cycles[2, start:stop]
    return cubes, sum(counted.covered[:, 0, 0] for counted in parts) / SECOND, bank


def expected_cubes(loads):
    return [ranges**3 @ counts for ranges, _, counts in map(reference_cycles, loads)]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.lists(st.integers(1, 59), max_size=MAX_RUNS + 4, unique=True), st.randoms())
def test_pieces_in_any_order_count_as_if_in_order(seed, cuts, random):
    loads = np.random.default_rng(seed).integers(-9, 10, (2, 300)).astype(float)
    first, *rest = np.split(np.arange(300), 5 * np.sort(cuts).astype(int))
    random.shuffle(rest)
    cubes, seconds, bank = deliver(times(300), loads, [first, *rest])
    assert cubes.tolist() == expected_cubes(loads)
    assert seconds.tolist() == [299, 299]
    assert bank.run_counts.tolist() == [1, 1]


def test_one_row_is_late_while_the_others_go_on():
    loads, time = np.array([sea(900), sea(900, 1)]), times(900, 0.1)
    live, late = loads.copy(), np.full_like(loads, np.nan)
    live[1, 300:600], late[1] = np.nan, loads[1]
    cubes, seconds, _ = deliver(np.r_[time, time], np.hstack([live, late]), [slice(900), slice(1200, 1500)])
    assert cubes == pytest.approx(expected_cubes(loads), rel=1e-12)
    assert seconds == pytest.approx([89.9, 89.9])


def test_a_long_outage_stays_open_through_many_short_ones():
    loads, time = sea(6000)[None], times(6000)
    live = loads.copy()
    for start in range(3100, 6000, 100):
        live[0, start : start + 10] = np.nan
    cubes, _, bank = deliver(time, live, [slice(1000), slice(3000, 6000), slice(1000, 3000)])
    assert cubes == pytest.approx(expected_cubes(live), rel=1e-12)
    assert bank.run_counts[0] <= MAX_RUNS


def test_more_holes_than_runs_still_count_within_one_per_cent():
    loads = sea(30_000)[None]
    pieces = np.split(np.arange(30_000), 60)
    cubes, _, _ = deliver(times(30_000), loads, pieces[::2] + pieces[1::2])
    assert cubes == pytest.approx(expected_cubes(loads), rel=0.01)


def test_a_signal_that_slows_down_for_good_is_not_all_holes():
    time = np.r_[times(100, 0.1), times(1000, 10.0) + 10 * SECOND]
    _, seconds, _ = deliver(time, sea(1100)[None], [slice(1100)])
    assert seconds[0] == pytest.approx(10_000, rel=0.01)


def test_a_long_decay_with_holes_fits_the_stack():
    loads = (np.linspace(1, 0.01, 20_000) * np.resize([1, -1], 20_000))[None]
    time = times(20_000) + np.arange(20_000) // 700 * 100 * SECOND
    cubes, _, _ = deliver(time, loads, np.split(np.arange(20_000), 20))
    assert cubes == pytest.approx(expected_cubes(loads), rel=1e-4)


@pytest.mark.parametrize(
    ("curve", "factor", "tolerance"),
    [
        ("studless_chain", 2e7, 1e-9),
        ("B1", 5e7, 2e-3),
        ("F", 2e7, 2e-3),
        ("polyester", 0.02, 2e-3),
        ("composite", 4e6, 5e-3),
    ],
)
@pytest.mark.parametrize("signal", ["sea on a tide", "constant amplitude"])
def test_histograms_keep_the_damage_on_any_curve(curve, factor, tolerance, signal):
    loads = 3 + sea(40_000) + 2 * np.sin(np.arange(40_000) / 3000) + 0.05 * np.random.default_rng(3).normal(size=40_000)
    if signal == "constant amplitude":
        loads = np.resize([1.0, 4.3], 40_000)
    counted = feed(CounterBank(("a",), np.arange(1)), times(40_000), loads[None])
    histograms = Histograms(1, 16)
    histograms.add(counted)
    exact, (binned, _) = counted.cycles[:, : counted.bounds[0, 0, 1]], histograms.cycles()
    assert binned[2].sum() == pytest.approx(exact[2].sum())
    damage = [damage_on(CURVES[curve], factor * c[0], factor * c[1], c[2]) for c in (binned, exact)]
    assert damage[0] == pytest.approx(damage[1], rel=tolerance, abs=0)


@pytest.mark.parametrize("tail", [1, 3])
def test_the_last_samples_of_a_backlog_still_find_their_place(tail):
    loads = sea(900)[None]
    pieces = [slice(300), slice(600, 900), slice(300, 600 - tail), slice(600 - tail, 600)]
    assert deliver(times(900, 0.1), loads, pieces)[0] == pytest.approx(expected_cubes(loads), rel=1e-12)


def test_stray_late_samples_make_no_false_cycles():
    loads, strays = sea(3000)[None], np.arange(50, 3000, 50)
    cubes, _, _ = deliver(times(3000, 0.1), loads, [np.delete(np.arange(3000), strays), *strays[:, None]])
    assert cubes == pytest.approx(expected_cubes(loads), rel=0.01)


def cycles_of(parts, counter):
    """Those that closed, in their order."""
    return np.hstack([part.cycles[:, a:b] for part in parts for a, b, _ in part.bounds[counter]])


def test_long_even_blocks_count_to_the_bit_as_short_ones_do():
    """Only the long ones take the vector search. Rounding makes plateaus."""
    time, loads = times(3000, 0.1), np.round(sea(3000), 1)[None]
    loads[0, [700, 1500, 1501]], time[2000:] = (np.nan, 1e38, np.inf), time[2000:] + 9 * SECOND
    estimated, found = np.arange(3000)[None] % 7 == 0, []
    for size, cuts in ((600, np.arange(100, 600, 100)), (10, np.empty(0, np.int64))):
        bank, pieces = CounterBank(("a",), np.arange(1)), np.arange(3000).reshape(-1, size)
        parts = [bank.feed(time[piece], loads[:, piece].copy(), estimated[:, piece].copy(), cuts) for piece in pieces]
        covered = sum(part.covered.sum(axis=(0, 1)) for part in parts)
        found.append((cycles_of([*parts, bank.open()], 0).tolist(), covered.tolist()))
    assert found[0] == found[1]


def test_mixed_rows_count_as_their_sums_do():
    terms, mix = np.array([sea(900, seed) for seed in range(6)]), np.random.default_rng(0).normal(size=(2, 4, 3))
    bank, estimated = CounterBank(tuple("abcdefgh"), np.arange(8)), np.repeat([[False], [True]], 900, axis=1)
    counted = bank.feed(times(900), terms, estimated, np.array([900]), mix)
    cubes = [counted.cycles[0, a:b] ** 3 @ counted.cycles[2, a:b] for a, _, b in counted.bounds[:, 0]]
    assert cubes == pytest.approx(expected_cubes((mix @ terms.reshape(2, 3, -1)).reshape(8, -1)), rel=1e-12)
    assert counted.covered[:, 0, 1].tolist() == [0] * 4 + [899 * SECOND] * 4


def test_counters_of_one_row_share_its_count_only_while_they_stand_alike():
    time, loads = times(900), sea(900)[None]
    bank = CounterBank(tuple("abc"), np.zeros(3, np.int64))
    parts = [feed(bank, time[:400], loads[:, :400])]
    bank.clear(np.array([2]))
    parts.append(feed(bank, time[400:], loads[:, 400:]))
    assert np.array_equal(cycles_of(parts, 0), cycles_of(parts, 1))
    last = bank.open()
    for counter, counted, signal in ((1, parts, loads), (2, parts[1:], loads[:, 400:])):
        start, _, stop = last.bounds[counter, 0]
        ranges, _, counts = np.hstack([cycles_of(counted, counter), last.cycles[:, start:stop]])
        assert [ranges**3 @ counts] == pytest.approx(expected_cubes(signal), rel=1e-12)
