"""The desk's own threads and bounds, with a real store and webhook."""

import os
import sqlite3
from contextlib import contextmanager

import pytest

from moortwin.alerts.delivery import Recipient
from moortwin.streams import desk
from moortwin.streams.courier import Courier
from moortwin.streams.desk import Desk, Outlets
from moortwin.streams.store.store import Checkpoint, Store
from moortwin.streams.watch import Watch
from tests.support.servers import Webhook, wait_for
from tests.support.twins import START, example

QUEUE = "notify/default/1"


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path, create=True)


def desk_of(store, healthy=lambda: True, **outlets):
    return Desk(example("pile-frame"), store, Outlets(**outlets), None, healthy)


@contextmanager
def started(idle):
    idle.start()
    try:
        yield
    finally:
        idle.stop()


def test_notifications_for_an_address_that_stays_down_are_bounded(store, monkeypatch):
    monkeypatch.setattr(desk, "ALARMS_BOUND", 5000)
    queued = [os.urandom(1000) for _ in range(10)]
    store.outbox.add(QUEUE, queued)
    desk_of(store, recipients=[Recipient("default", 1, Webhook().url)]).inspect()
    assert store.outbox.peek(QUEUE, 1 << 20)[1] == queued[-4:]


def test_a_restart_does_not_clear_the_warning_of_a_failing_destination(store):
    watch, hook = Watch(), Webhook()
    watch.inspect({}, {QUEUE: "no answer"}, START)
    store.commit([Checkpoint(watch.take(), {}, None, 0)], {})
    restarted = desk_of(store, recipients=[Recipient("default", 1, hook.url)])
    assert restarted.inspect()[1] == {QUEUE: "no answer"}
    with hook, started(restarted):
        wait_for(lambda: not restarted.inspect()[1], "the destination to count as working")


def test_the_heartbeat_resumes_after_a_fault_of_the_store(store, monkeypatch):
    monkeypatch.setattr(desk, "BEAT_RETRY", 0.01)
    faults = [sqlite3.OperationalError("disk I/O error")]

    def healthy():
        if faults:
            raise faults.pop()
        return True

    with Webhook() as hook, started(desk_of(store, healthy, heartbeat=[Recipient("heartbeat", 1, hook.url)])):
        wait_for(lambda: hook.received, "the heartbeat")


def test_a_full_disk_does_not_repeat_what_was_delivered(store, monkeypatch):
    def full(*_):
        raise sqlite3.OperationalError("disk full")

    sent = []
    courier = Courier(store, QUEUE, sent.extend)
    store.outbox.add(QUEUE, [b"first", b"second"])
    with monkeypatch.context() as patch:
        patch.setattr(store.outbox, "remove", full)
        for _ in range(3):
            with pytest.raises(sqlite3.OperationalError):
                courier.deliver()
    assert (courier.deliver(), courier.deliver()) == (True, False)
    assert (sent, store.outbox.backlog()) == ([b"first", b"second"], {})
