import sqlite3

import numpy as np
import pytest

from moortwin.alerts.conditions import Condition
from moortwin.alerts.lifecycle import AlarmBook
from moortwin.core.blocks import Reject
from moortwin.core.clock import DAY, HOUR, MINUTE
from moortwin.core.errors import InputError
from moortwin.ingest.mqtt import Message
from moortwin.streams.batch import Batch, Points
from moortwin.streams.store.database import Database, exclusive
from moortwin.streams.store.journal import Journal
from moortwin.streams.store.store import MAX_REJECTS, Checkpoint, Store
from tests.support.timeline import PLAIN
from tests.support.twins import START


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path, create=True)


def points(time, values):
    return Points("q", "N", "max", ("a", "b"), np.asarray(time), np.array(values, float))


def test_history_keeps_two_days_in_full_and_then_each_hours_peak(store):
    time = START + np.arange(3 * 1440) * MINUTE
    values = np.random.default_rng(0).random((2, len(time)))
    store.history.write("rig", [points(time, values)])
    store.history.thin("rig", START + 3 * DAY)
    (found,) = store.history.read("rig", "q")
    assert found.time.tolist() == [*(START + np.arange(24) * HOUR), *time[1440:]]
    np.testing.assert_equal(found.values[:, :24], values[:, :1440].reshape(2, 24, 60).max(axis=2))
    (thinned,) = store.history.read("rig", "q", most=50)
    assert len(thinned.time) <= 51 and thinned.values.max() == values.max()


def test_data_from_before_the_full_detail_is_thinned_as_it_is_written(store):
    store.history.write("rig", [points([START], [[5], [0]])])
    store.history.thin("rig", START + 3 * DAY)
    store.history.write("rig", [points(START + np.arange(1, 4) * MINUTE, [[1, 2, 3], [1, 3, 2]])])
    assert store.history.read("rig", "q")[0].values.tolist() == [[5], [3]]


def test_old_data_that_is_written_together_with_new_is_thinned_in_its_turn(store):
    newest = START + 3 * DAY
    store.history.write("rig", [points([START], [[5], [0]])])
    store.history.thin("rig", newest)
    for minutes in (np.arange(1, 90), np.arange(90, 120)):
        late = points(START + minutes * MINUTE, [minutes / 100, minutes])
        store.history.write("rig", [late, points([newest], [[7], [7]])])
    store.history.thin("rig", newest)
    (found,) = store.history.read("rig", "q")
    assert found.time.tolist() == [START, START + HOUR, newest]
    assert found.values.tolist() == [[5, 1.19, 7], [59, 119, 7]]


def test_the_newest_events_are_read_without_going_through_the_rest(store):
    book, steps = AlarmBook("rig"), []
    for minute in range(1000):
        book.observe(Condition(PLAIN, "L1", START + minute * MINUTE, None if minute % 2 else "alarm"), "check")
    store.commit([Checkpoint(Batch("rig", events=book.events), {}, None, 1)], {})
    with store.db.transaction() as connection:
        connection.set_progress_handler(lambda: steps.append(1), 1)
    assert store.events("rig", most=2, skip=1) == book.events[-2:-4:-1]
    assert len(steps) < len(book.events)


def test_a_later_write_fills_in_and_does_not_erase(store):
    store.history.write("rig", [points([START], [[1], [np.nan]])])
    store.history.write("rig", [points([START], [[np.nan], [2]])])
    assert store.history.read("rig", "q")[0].values.tolist() == [[1], [2]]


def test_state_position_and_outbox_commit_together_or_not_at_all(store):
    def failing(_):
        raise OSError("disk full")

    checkpoint = Checkpoint(Batch("rig", points=[points([START], [[1], [2]])]), {}, b"state", 5)
    with pytest.raises(OSError):
        store.commit([checkpoint], {"one": lambda _: [b"x"], "two": failing})
    assert (store.positions(), store.outbox.backlog(), store.history.read("rig", "q")) == ({}, {}, [])
    store.commit([checkpoint], {"one": lambda _: [b"x"]})
    assert (store.positions(), store.state("rig"), store.outbox.peek("one")[1]) == ({"rig": 5}, b"state", [b"x"])


def test_rejects_are_kept_within_a_bound(store):
    store.keep_rejects("rig", [Reject("topic", str(n), 1, b"x" * 2000) for n in range(MAX_REJECTS + 5)])
    kept = store.rejects(2 * MAX_REJECTS)
    assert (len(kept), kept[0][2].reason, len(kept[0][2].excerpt)) == (MAX_REJECTS, str(MAX_REJECTS + 4), 1000)


def test_the_outbox_sheds_its_oldest_at_the_bound(store):
    store.outbox.add("influx", [b"%d" % n for n in range(10)])
    store.outbox.shed("influx", store.outbox.backlog()["influx"][1] // 2)
    assert store.outbox.peek("influx", 1000)[1] == [b"5", b"6", b"7", b"8", b"9"]


def test_a_full_journal_takes_nothing_until_it_has_been_used(tmp_path):
    journal, big = Journal(tmp_path, max_bytes=100_000), [Message("t", bytes(200_000), 1)]
    journal.append(big)
    with pytest.raises(OSError, match="bound"):
        journal.append(big)
    journal.discard(journal.last)
    journal.append(big)
    assert [position for position, _ in journal.read(0, 10)] == [2]


def test_a_lost_journal_numbers_on_from_the_store(tmp_path):
    journal = Journal(tmp_path, after=41)
    journal.append([Message("t", b"", 1)])
    assert journal.read(41, 10)[0][0] == 42


def test_an_older_format_is_migrated_and_a_newer_one_refused_untouched(tmp_path):
    path, migrations = (
        tmp_path / "x.db",
        ["CREATE TABLE t (a); INSERT INTO t VALUES (1)", "ALTER TABLE t ADD b DEFAULT 2"],
    )
    Database(path, migrations[:1]).close()
    newer = Database(path, migrations)
    assert newer.query("SELECT * FROM t") == [(1, 2)]
    newer.close()
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(InputError, match="upgrade"):
        Database(path, migrations[:1])
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_file_that_is_not_ours_is_refused(tmp_path):
    sqlite3.connect(tmp_path / "store.db").execute("CREATE TABLE theirs (a)").connection.close()
    with pytest.raises(InputError, match="other program"):
        Store(tmp_path)
    (tmp_path / "store.db").write_bytes(b"not a database" * 100)
    with pytest.raises(InputError, match="restore a backup"):
        Store(tmp_path)


def test_a_directory_has_one_writer(tmp_path):
    with exclusive(tmp_path), pytest.raises(InputError, match="in use"), exclusive(tmp_path):
        pass
