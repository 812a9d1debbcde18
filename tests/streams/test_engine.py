"""When the engine commits, with a real journal and store."""

import time

import pytest

from moortwin.ingest.mqtt import Message
from moortwin.simulate.output import message
from moortwin.streams import engine
from moortwin.streams.store.journal import Journal
from moortwin.streams.store.store import Store
from tests.support.fleet import write_site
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
    return running, store, send


def test_an_alarm_is_stored_before_the_next_asset_is_checked(parts, monkeypatch):
    running, store, send = parts
    second, seen = running.twins["second"], []
    run = second.run
    monkeypatch.setattr(second, "run", lambda: (seen.append([alarm.asset for alarm in store.open_alarms()]), run()))
    send("first", 60, 3e6), send("second", 60, 9e5)
    running.step(lambda _: None)
    assert seen[0] == ["first"]


def test_a_backlog_is_saved_before_its_outputs_fill_the_memory(parts, monkeypatch):
    running, store, send = parts
    before, size = store.positions(), send("second", 60, 9e5)
    running.step(lambda _: None)
    assert store.positions() == before
    monkeypatch.setattr(engine, "UNSAVED_BYTES", 2 * size)
    monkeypatch.setattr(engine, "UNSAVED_BYTES_EACH", 0)
    running.step(lambda _: None)
    assert store.positions() == before | {"second": running.cursor}
