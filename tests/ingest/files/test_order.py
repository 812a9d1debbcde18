"""Order within a file, and merging across files."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from moortwin.core.clock import SECOND
from moortwin.ingest.files.reading import read_files
from tests.support.recordings import T0, read, site_of

A, AB = {"a": "N"}, {"a": "N", "b": "N"}
YEAR = 31_557_600

pytestmark = pytest.mark.usefixtures("small_chunks")


def rows(seconds, title="a"):
    """Each row's value is its time, so that a row parted from its time shows."""
    return f"time,{title}\n" + "".join(f"{T0 // SECOND + second},{second}\n" for second in seconds)


def assert_holds(result, seconds, row=0):
    present = ~np.isnan(result.values[row])
    assert_allclose((result.time[present] - T0) / 1e9, seconds, rtol=0, atol=1e-6)
    assert_array_equal(result.values[row, present], seconds)


def test_newest_first(save):
    assert_holds(read(A, save(rows(range(20_000)[::-1]))), range(20_000))


def test_short_disorder_is_sorted_across_blocks(save):
    seconds = np.argsort(np.arange(30_000) + np.random.default_rng(1).uniform(0, 4000, 30_000))
    result = read(A, save(rows(seconds)))
    assert len(result.blocks["a"]) > 3
    assert_holds(result, range(30_000))


def test_millisecond_jitter_is_kept(save):
    seconds = np.round(np.arange(2000) * 0.01 + np.random.default_rng(2).integers(-2, 3, 2000) / 1000, 3)
    assert_holds(read(A, save(rows(seconds))), seconds)


def test_repeated_times_are_passed_on_in_their_order(save):
    assert read(A, save("time,a\n0,1\n1,2\n1,3\n1,3\n2,4\n")).values.tolist() == [[1, 2, 3, 3, 4]]


def test_times_cut_to_the_minute_get_a_notice(save):
    assert read(A, save(rows(np.arange(100) // 60 * 60))).said("most rows repeat the time")


def test_a_backlog_at_the_end_of_the_file_is_passed_on(save):
    result = read(A, save(rows([*range(10_000), *range(20_000, 30_000), *range(10_000, 20_000)])))
    assert sorted(result.values[0]) == list(range(30_000)) and not result.rejects


@pytest.mark.parametrize("leap", [5 * YEAR, -20 * YEAR])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_row_dated_years_off_is_rejected_wherever_it_stands(leap, direction, save):
    first_edge = rows(range(800)).encode()[:2048].count(b"\n") - 1
    for place in (0, 1, 2, first_edge - 1, first_edge, first_edge + 1, 400, 798, 799):
        seconds = list(range(800))[::direction]
        kept = sorted(seconds[:place] + seconds[place + 1 :])
        seconds[place] += leap
        path = save(rows(seconds))
        result = read(A, path)
        assert_holds(result, kept)
        assert [(reject.source, reject.samples) for reject in result.rejects] == [(f"{path}, line {place + 2}", 1)]


@pytest.mark.parametrize(
    ("seconds", "rejected"),
    [
        ([0, 5 * YEAR, 2], 1),
        ([0, 1, 5 * YEAR], 1),
        ([*range(500), 9000, *range(501, 1000)], 1),
        ([*range(500), *range(YEAR, YEAR + 90), *range(590, 1000)], 90),
        ([*range(500), 3 * YEAR, 5 * YEAR, -9 * YEAR, *range(503, 1000)], 3),
        ([*range(500), *range(YEAR, YEAR + 500)], 0),
        ([*range(500), 86_400], 0),
        ([*range(300), *range(200_000, 200_003), *range(400_000, 400_300)], 0),
        ([*range(0, 10 * YEAR, YEAR // 4)], 0),
        ([0, YEAR], 0),
    ],
)
def test_strays_and_real_gaps_are_told_apart(seconds, rejected, save):
    result = read(A, save(rows(seconds)))
    assert (result.rejected, len(result.time)) == (rejected, len(seconds) - rejected)


def test_a_device_clock_half_an_hour_ahead(save):
    path = save("time,a,b\n" + "".join(f"{T0 // SECOND + s},{s},{s - 1800}\n" for s in range(9000)))
    result = read({"a": "N", "b": {"unit": "N", "clock_offset": "30 min"}}, path)
    assert_holds(result, range(9000))
    assert_holds(result, range(-1800, 7200), row=1)


def test_files_merge_by_time_in_any_order(save):
    paths = [
        save(rows(range(12_000, 24_000))),
        save(rows(range(0, 24_000, 3)[::-1], "b")),
        save(rows(range(12_000))),
    ]
    result = read(AB, *paths)
    assert_holds(result, range(24_000))
    assert_holds(result, range(0, 24_000, 3), row=1)
    assert len(result.time) == 24_000 and not result.notices


def test_overlapping_files_keep_both_samples_for_the_twin_to_count(save):
    result = read(A, save(rows(range(10))), save(rows(range(5, 15))))
    assert result.values[0].tolist() == sorted([*range(10), *range(5, 15)])


def test_files_of_plain_seconds_that_seem_misplaced_get_a_notice(save):
    assert read(A, save("time,a\n0,1\n"), save("time,a\n0,2\n")).said("with the same channels")
    assert read(AB, save("time,b\n0,1\n"), save(rows(range(3)))).said("long before the other files")
    assert not read(AB, save("time,a\n0,1\n"), save("time,b\n0,2\n")).notices


def test_consecutive_files_are_opened_one_at_a_time(save):
    paths = [save(rows(range(start, start + 1000))) for start in range(0, 20_000, 1000)]
    progress = []
    stream = read_files(site_of(A), paths[::-1], progress=progress.append)
    next(stream)
    assert progress[-1] < 0.11
    list(stream)
    assert progress == sorted(progress) and progress[-1] == 1


def test_a_narrow_file_on_a_wide_asset_gives_small_blocks(save):
    result = read({"a": "N"} | {f"c{number}": "N" for number in range(1999)}, save(rows(range(2500))))
    assert max(block.values.size for block in result.blocks["a"]) <= 2**21
    assert result.seconds == list(range(2500))


def test_one_notice_is_not_repeated_for_every_file(save):
    result = read(A, *(save(rows([second], "a [kN]")) for second in range(10)))
    assert len(result.notices) == 4
