"""Backup, shutdown and the bounds, with the service running against a real Mosquitto."""

import os
import shutil
import signal
import threading
import time
from pathlib import Path

import pytest

from moortwin.core.clock import HOUR, SECOND
from moortwin.examples import example_text
from moortwin.ingest.mqtt import Broker, Message
from moortwin.streams import desk, engine, serve
from moortwin.streams.desk import Desk, Outlets
from moortwin.streams.influx.writer import Influx
from moortwin.streams.replay import replay
from moortwin.streams.serve import SingleMachine
from moortwin.streams.store.journal import Journal
from moortwin.streams.store.store import Store
from moortwin.streams.watch import Watch
from tests.support.servers import InfluxDB, Mosquitto, Serve, messages, moortwin, wait_for
from tests.support.twins import START, assert_same_summary, example, simulated

NAME = "fsru-jetty"


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path / "broker") as running:
        yield running


@pytest.fixture
def site_file(tmp_path):
    """Patient with silence, which a slow restart would otherwise turn into alarms."""
    text = example_text(NAME).replace("    kind: ", "    timing: {stale_after: 1 h}\n    kind: ", 1)
    (tmp_path / "site.yaml").write_text(text)
    return tmp_path / "site.yaml"


@pytest.fixture(scope="module")
def blocks():
    return list(simulated(example(NAME).assets[0], 120, "line_overload@10s", rate=5))


def traffic(blocks, size=10):
    return messages(example(NAME).assets[0], blocks, size)


def damage(summary):
    return {r["element"]: r["value"] for r in summary["results"] if r["quantity"] == "fatigue_damage"}


def service_alarms(store):
    return {alarm.element: alarm for alarm in store.alarms("moortwin")}


def test_a_backup_of_the_running_service_carries_on_where_it_was_taken(tmp_path, broker, site_file, blocks):
    sent, samples = traffic(blocks), sum(block.samples for block in blocks)
    expected = replay(example(NAME), [("jetty", block) for block in blocks])
    with Serve(tmp_path / "first", site_file, broker.url) as first:
        broker.send(sent[:30])
        before = first.summary_after(samples // 2)
        taken = moortwin("backup", "--data-dir", first.data_dir, "--out", tmp_path)
        assert taken.returncode == 0, taken.stderr
        assert moortwin("restore", taken.stdout.strip(), "--data-dir", first.data_dir).returncode == 2
        first.kill()
    shutil.rmtree(first.data_dir)
    broker.send(sent[30:])  # waits under the client id that the backup holds

    second = Serve(tmp_path / "second", site_file, broker.url)
    assert moortwin("restore", Path(taken.stdout.strip()), "--data-dir", second.data_dir).returncode == 0
    with second:
        after = second.summary_after(samples)
    assert after["samples"] == expected["samples"]
    assert damage(before) != damage(after) == pytest.approx(damage(expected), rel=1e-9)
    assert {alarm["id"] for alarm in after["alarms"]} >= {alarm["id"] for alarm in before["alarms"]} != set()


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_a_clean_shutdown_leaves_nothing_that_only_the_journal_knows(tmp_path, broker, site_file, blocks, how):
    with Serve(tmp_path / "serve", site_file, broker.url) as service:
        broker.send(traffic(blocks))
        before = service.summary_after(sum(block.samples for block in blocks))
        assert service.stop(how) == 0
        assert "Traceback" not in service.log
        assert set(Store(service.data_dir).positions().values()) == {Journal(service.data_dir).last}
        for path in service.data_dir.glob("journal.db*"):
            path.unlink()
        service.start()
        assert_same_summary(service.get("/api/summary"), before)


def test_the_outbox_alarms_before_its_bound_and_drains_when_influxdb_is_back(tmp_path, broker, blocks, monkeypatch):
    monkeypatch.setattr(serve, "INSPECT_EVERY", 0.0)
    influx, bound = InfluxDB(tmp_path / "influx"), 1 << 20
    outlets = Outlets(Influx(influx.url), outbox_bytes=bound)
    with SingleMachine(example(NAME), tmp_path, Broker.at(broker.url), outlets) as service:
        store = service.store

        def fill(share):
            """Hexadecimal noise halves when it is packed. InfluxDB takes the lines as comments."""
            while store.outbox.backlog().get("influx", (0, 0))[1] < share * bound:
                store.outbox.add("influx", [b"# %b\n" % os.urandom(8000).hex().encode()])
            return store.outbox.backlog()["influx"][0]

        for share, level in ((0.55, "warning"), (0.85, "alarm")):
            entries = fill(share)
            wait_for(lambda level=level: getattr(service_alarms(store).get("outbox"), "level", None) == level, level)
            assert store.outbox.backlog()["influx"][0] >= entries
        store.outbox.add("influx", [b"# %b\n" % os.urandom(300_000).hex().encode(), b"newest value=1 1\n"])
        wait_for(lambda: store.outbox.backlog()["influx"][1] <= bound, "the oldest to go")
        with influx:
            wait_for(lambda: not service_alarms(store)["outbox"].active, "the all-clear")
            wait_for(lambda: influx.query("SELECT * FROM newest"), "the newest write")


def test_a_full_journal_raises_an_alarm_and_leaves_messages_with_the_broker(tmp_path, broker, blocks, monkeypatch):
    monkeypatch.setattr(serve, "INSPECT_EVERY", 0.0)
    caught_up, read = threading.Event(), Journal.read
    monkeypatch.setattr(Journal, "read", lambda *arguments: read(*arguments) if caught_up.is_set() else [])
    sent = traffic(blocks)
    bound = sum(len(payload) for _, payload in sent) // 3
    with SingleMachine(example(NAME), tmp_path, Broker.at(broker.url), Outlets(), bound) as service:
        service.wait_until_subscribed()
        broker.send(sent[:30])
        wait_for(lambda: service.gauges()["journal_bytes"] > bound, "the bound")
        broker.send(sent[30:])
        wait_for(lambda: "at its bound" in service.faults().get("journal", ""), "the refusal")
        wait_for(lambda: getattr(service_alarms(service.store).get("journal"), "level", None) == "alarm", "the alarm")
        assert service.health()["status"] == "failing"
        caught_up.set()
        samples = sum(block.samples for block in blocks)
        wait_for(lambda: service.summary()["samples"]["accepted"] == samples, "every sample")
        wait_for(lambda: not service_alarms(service.store)["journal"].active, "the all-clear")


def test_an_engine_that_falls_behind_raises_an_alarm_until_it_has_caught_up(tmp_path, broker, blocks, monkeypatch):
    monkeypatch.setattr(serve, "INSPECT_EVERY", 0.0)
    monkeypatch.setattr(serve, "PAUSE", 0.2)
    monkeypatch.setattr(serve, "BRIEF_PAUSE", 0.2)
    monkeypatch.setattr(engine, "ROUND", 1)
    Journal(tmp_path).append([Message(*sent, time.time_ns() - HOUR) for sent in traffic(blocks, 1)])
    with SingleMachine(example(NAME), tmp_path, Broker.at(broker.url), Outlets()) as service:
        wait_for(lambda: service.gauges()["lag_seconds"] > 3600, "the first message")
        assert "lag" not in service.health()["problems"], "the hour was spent stopped, not behind"
        monkeypatch.setattr(service, "_started", time.monotonic() - 3600)
        alarm = wait_for(lambda: service_alarms(service.store).get("lag"), "the alarm")
        assert (alarm.level, alarm.limit, alarm.value) == ("alarm", 60, pytest.approx(3600, abs=200))
        assert "behind" in service.health()["problems"]["lag"]
        monkeypatch.undo()
        wait_for(lambda: not service_alarms(service.store)["lag"].active, "the all-clear")


def test_a_fill_that_wavers_on_a_limit_is_one_alarm():
    watch = Watch()
    for second, fill in enumerate([0.5, 0.51, 0.49, 0.51, 0.81, 0.79, 0.81, 0.74, 0.46, 0.44]):
        watch.inspect({"journal": fill}, {}, START + second * SECOND)
    events = [(e.what, (e.time - START) // SECOND) for e in watch.take().events if e.what != "updated"]
    assert events == [("raised", 1), ("escalated", 4), ("eased", 7), ("returned", 9)]


@pytest.mark.parametrize(("free", "level"), [(1.1e9, None), (0.9e9, "warning"), (0.3e9, "alarm")])
def test_the_disk_alarm_comes_before_the_disk_is_full(tmp_path, monkeypatch, free, level):
    usage = shutil.disk_usage(tmp_path)._replace(free=free)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    watch = Watch()
    watch.inspect(*Desk(example(NAME), Store(tmp_path, create=True), Outlets(), None, lambda: True).inspect(), START)
    assert [(alarm.element, alarm.level) for alarm in watch.book.alarms.values()] == [("disk", level)] * bool(level)


def test_a_destination_that_stays_down_raises_a_warning(tmp_path, monkeypatch):
    influx, store, watch = InfluxDB(tmp_path / "influx"), Store(tmp_path, create=True), Watch()
    outlet = Desk(example(NAME), store, Outlets(Influx(influx.url)), None, lambda: True)
    store.outbox.add("influx", [b"result value=1 1\n"])
    outlet.start()
    try:
        wait_for(outlet.problems, "the first failure")
        assert outlet.inspect()[1] == {}
        monkeypatch.setattr(desk, "FAILING_TOO_LONG", 0.0)
        watch.inspect({}, wait_for(lambda: outlet.inspect()[1]), START)
    finally:
        outlet.stop()
    (alarm,) = watch.book.alarms.values()
    assert (alarm.element, alarm.level, "cannot be reached" in alarm.cause) == ("influx", "warning", True)
    watch.inspect({}, {}, START + SECOND)
    assert not any(alarm.active for alarm in watch.book.alarms.values())
