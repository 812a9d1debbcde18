"""Against a real Mosquitto."""

import subprocess
from contextlib import contextmanager

import trustme

from moortwin.ingest import mqtt
from moortwin.ingest.mqtt import Broker, Message, Subscriber
from moortwin.ingest.payloads import Router
from moortwin.streams.store.journal import Journal
from tests.support.needs import program
from tests.support.servers import Mosquitto, wait_for
from tests.support.twins import example

TOPIC = "moortwin/any/data"


@contextmanager
def subscribed(broker, store):
    subscriber = Subscriber(broker, "test", Router(example("pile-frame")), store)
    subscriber.start()
    try:
        assert subscriber.tried.wait(60)
        yield subscriber
    finally:
        subscriber.stop()


def test_what_could_not_be_stored_is_not_acknowledged(tmp_path):
    def full_disk(_):
        raise OSError("disk full")

    stored = []
    with Mosquitto(tmp_path) as server:
        with subscribed(Broker.at(server.url), full_disk) as failing:
            server.send([(TOPIC, b"1"), (TOPIC, b"2")])
            wait_for(lambda: failing.storage_problem == "disk full")
        server.send([(TOPIC, b"3")])
        with subscribed(Broker.at(server.url), stored.extend):
            wait_for(lambda: len(stored) == 3)
    assert [message.payload for message in stored] == [b"1", b"2", b"3"]


def test_a_burst_of_any_sizes_arrives_in_order_and_is_acknowledged(tmp_path):
    """Packets begin and end anywhere in a read, and there are more than the broker lets go unacknowledged."""
    sizes = [0, 1, 100, 127, 128, 20_000] * 400 + [3 << 20, 5]
    payloads, stored, again = [bytes([number % 251]) * size for number, size in enumerate(sizes)], [], []
    with Mosquitto(tmp_path) as server:
        with subscribed(Broker.at(server.url), stored.extend):
            pass
        server.send([(TOPIC, payload) for payload in payloads])
        with subscribed(Broker.at(server.url), stored.extend) as subscriber:
            wait_for(lambda: subscriber.received >= len(payloads))
        with subscribed(Broker.at(server.url), again.extend):
            server.send([(TOPIC, b"last")])
            wait_for(lambda: again)
    assert [message.payload for message in stored] == payloads
    assert [message.payload for message in again] == [b"last"]


def test_what_waits_for_a_full_disk_is_bounded_by_its_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(mqtt, "MAX_WAITING", 25_000)
    offered, stored = [], []

    def store(messages):
        offered.append(len(messages))
        if len(offered) < 3:
            raise OSError("disk full")
        stored.extend(messages)

    with Mosquitto(tmp_path) as server, subscribed(Broker.at(server.url), store):
        server.send([(TOPIC, bytes(10_000))] * 20)
        wait_for(lambda: len(stored) == 20)
    assert max(offered) == 3


def test_what_is_sent_again_while_the_disk_is_full_is_journalled_once(tmp_path):
    journal = Journal(tmp_path, max_bytes=0)
    with Mosquitto(tmp_path) as server, subscribed(Broker.at(server.url), journal.append) as subscriber:
        server.send([(TOPIC, b"12.5")])
        wait_for(lambda: subscriber.storage_problem)
        server.stop()
        server.start()
        wait_for(lambda: subscriber._bytes_in > 2 * mqtt.OVERHEAD, "the message to come again")
        journal.max_bytes = 1 << 20
        wait_for(lambda: subscriber.received == 2)
    assert [entry.payload for _, entry in journal.read(0, 10)] == [b"12.5"]


def test_subscriptions_come_back_when_the_broker_has_lost_them(tmp_path):
    stored = []
    with Mosquitto(tmp_path) as server, subscribed(Broker.at(server.url), stored.extend) as subscriber:
        server.kill()
        wait_for(lambda: subscriber.problem, "the loss to be noticed")
        server.start()
        wait_for(lambda: subscriber.problem is None, "the subscription")
        server.send([(TOPIC, b"again")])
        assert wait_for(lambda: stored)[0].payload == b"again"


def test_tls_and_credentials(tmp_path, monkeypatch):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    for name, identity in (("server", "127.0.0.1"), ("client", "twin.example.org")):
        authority.issue_cert(identity).private_key_and_cert_chain_pem.write_to_path(tmp_path / f"{name}.pem")
    subprocess.run([program("mosquitto_passwd"), "-c", "-b", tmp_path / "passwords", "twin", "hunter2"], check=True)
    settings = (
        f"cafile {tmp_path}/ca.pem\ncertfile {tmp_path}/server.pem\nkeyfile {tmp_path}/server.pem\n"
        f"require_certificate true\npassword_file {tmp_path}/passwords"
    )
    with Mosquitto(tmp_path, settings) as server:
        url, files = server.url.replace("mqtt", "mqtts"), (tmp_path / "ca.pem", tmp_path / "client.pem")
        with subscribed(Broker.at(url), print) as untrusted:
            assert "certificate verify failed" in untrusted.problem
        with subscribed(Broker.at(url, *files), print) as anonymous:
            assert "MOORTWIN_MQTT_PASSWORD" in anonymous.problem
        monkeypatch.setenv("MOORTWIN_MQTT_USERNAME", "twin")
        monkeypatch.setenv("MOORTWIN_MQTT_PASSWORD", "hunter2")
        stored = []
        with subscribed(Broker.at(url, *files), stored.extend) as trusted:
            trusted.publish([(TOPIC, b"secure")])
            assert wait_for(lambda: stored)[0].payload == b"secure"
            assert "hunter2" not in repr(trusted.broker)


def test_a_message_sent_again_after_a_crash_is_journalled_once(tmp_path):
    message = Message(TOPIC, b"12.5", 1, packet=7)
    Journal(tmp_path).append([message])
    journal = Journal(tmp_path)
    journal.append([message._replace(received=2, resent=True), message._replace(received=3, packet=8, resent=True)])
    assert [entry.received for _, entry in journal.read(0, 10)] == [1, 3]
