"""When the engine commits, with a real journal and store."""

import sqlite3
import time

import pytest

from moortwin.ingest.mqtt import Message
from moortwin.simulate.output import message
from moortwin.streams import engine
from moortwin.streams.store.journal import Journal
from moortwin.streams.store.store import Store
from tests.support.fleet import write_site
from tests.support.servers import wait_for
from tests.support.twins import block

NAMES = ("first", "second")


@pytest.fixture
def parts(tmp_path, monkeypatch):
    """An engine whose routine checkpoints are over for the next hour, its store, and a way to journal tensions."""
    monkeypatch.setattr(engine, "CHECKPOINT_EVERY", 3600.0)
    site, store, journal = write_site(tmp_path / "site.yaml", 1, NAMES), Store(tmp_path, create=True), Journal(tmp_path)
    running, assets = engine.Engine(site, store, journal, {}), {asset.id: asset for asset in site.assets}

    def send(name, start, level):
        """Thirty seconds, which arrive a second after those before them."""
        seconds = [start + second for second in range(30)]
        topic, payload = message(assets[name], block(assets[name], seconds, L1=[level + s % 2 for s in seconds]))
        journal.append([Message(topic, payload, time.time_ns() + (start // 30 - 10) * 10**9)])
        return len(payload)

    for name in NAMES:
        send(name, 0, 9e5), send(name, 30, 9e5)
    running.step(lambda _: None)
    yield running, store, send
    running.close()


def test_an_alarm_is_stored_without_waiting_for_the_next_asset(parts, monkeypatch):
    running, store, send = parts
    monkeypatch.setattr(running.twins["second"], "run", lambda: wait_for(store.open_alarms, "the alarm", 30))
    send("first", 60, 3e6), send("second", 60, 9e5)
    running.step(lambda _: None)
    assert [alarm.asset for alarm in store.open_alarms()] == ["first"]


def test_what_cannot_be_written_pauses_the_engine_and_is_written_once_later(parts, monkeypatch):
    running, store, send = parts

    def full(*_):
        raise sqlite3.OperationalError("disk full")

    with monkeypatch.context() as patch:
        patch.setattr(store, "commit", full)
        send("first", 60, 3e6), send("second", 60, 3e6)
        running.step(lambda _: None)
        paused = running.cursor
        send("first", 90, 3e6)
        running.step(lambda _: None)
        assert (running.problem, running.cursor, store.open_alarms()) == ("disk full", paused, [])
    running.step(lambda _: None)
    assert (running.problem, running.cursor) == (None, paused + 1)
    assert sorted(event.alarm.asset for event in store.events() if event.what == "raised") == list(NAMES)


def test_a_backlog_is_saved_before_its_outputs_fill_the_memory(parts, monkeypatch):
    running, store, send = parts
    size = send("second", 60, 9e5)
    running.step(lambda _: None)
    assert "second" not in store.positions()
    monkeypatch.setattr(engine, "UNSAVED_BYTES", 2 * size)
    monkeypatch.setattr(engine, "UNSAVED_BYTES_EACH", 0)
    running.step(lambda _: None)
    assert wait_for(lambda: store.positions().get("second"), "the checkpoint", 30) == running.cursor
