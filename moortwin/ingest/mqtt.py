"""The MQTT client: QoS 1 on a persistent session, and no acknowledgement before the message is stored."""

import logging
import ssl
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from moortwin.core.addresses import Address, parse_address, tls_context
from moortwin.core.errors import InputError
from moortwin.core.secrets import secret
from moortwin.ingest.bulk_client import BulkClient
from moortwin.ingest.payloads import MAX_PAYLOAD, Router

MAX_BATCH, MAX_BATCH_BYTES = 1000, 2 << 20  # stored at once; the journal must remember more, to know them if resent
MAX_WAITING = 32 << 20  # bytes received and not yet stored; beyond it the socket is not read
OVERHEAD = 500  # bytes of memory for a message, besides its payload
KEEPALIVE = 20

log = logging.getLogger(__name__)


class Message(NamedTuple):
    topic: str
    payload: bytes
    received: int
    retained: bool = False
    packet: int = 0
    resent: bool = False


@dataclass(frozen=True, slots=True)
class Broker:
    address: Address
    tls: ssl.SSLContext | None = None

    @classmethod
    def at(cls, url: str, ca: Path | None = None, cert: Path | None = None, key: Path | None = None) -> "Broker":
        """Credentials come from MOORTWIN_MQTT_USERNAME and MOORTWIN_MQTT_PASSWORD, unless the URL has them."""
        address = parse_address(url, "--mqtt", {"mqtt": 1883, "mqtts": 8883, "tcp": 1883})
        username, password = address.username or secret("mqtt_username"), address.password or secret("mqtt_password")
        address = replace(address, username=username, password=password)
        if address.scheme != "mqtts":
            if ca or cert:
                raise InputError("--mqtt: certificates need an mqtts:// address")
            return cls(address)
        return cls(address, tls_context("MQTT", ca, cert, key))


class Connection:
    """Connects in the background and keeps reconnecting. With a `client_id`, the broker keeps the session."""

    def __init__(self, broker: Broker, client_id: str = "", *, log_first_attempt: bool = True) -> None:
        self.broker, self._log_first_attempt = broker, log_first_attempt
        self.problem: str | None = "not connected yet"
        self.tried = threading.Event()  # the first attempt has succeeded or failed
        self._client = BulkClient(CallbackAPIVersion.VERSION2, client_id, clean_session=not client_id, manual_ack=True)
        self._client.username_pw_set(broker.address.username, broker.address.password)
        if broker.tls:
            self._client.tls_set_context(broker.tls)
        self._client.reconnect_delay_set(1, 5)
        self._client.on_connect, self._client.on_disconnect = self._on_connect, self._on_disconnect
        self._client.on_connect_fail = self._on_connect_fail
        self._stopping = threading.Event()

    def start(self) -> None:
        self._client.connect_async(self.broker.address.host, self.broker.address.port, KEEPALIVE)
        self._client.loop_start()

    def stop(self) -> None:
        self._stopping.set()
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, messages: Sequence[tuple[str, bytes]], timeout: float = 30.0) -> None:
        """Returns once the broker has them all. Raises ConnectionError otherwise."""
        if not self._client.is_connected():
            raise ConnectionError(self.problem or "not connected")
        sent = [self._client.publish(topic, payload, qos=1) for topic, payload in messages]
        try:
            for receipt in sent:
                receipt.wait_for_publish(timeout)
                if not receipt.is_published():
                    raise ConnectionError("the broker does not answer")
        except (RuntimeError, ValueError) as error:
            raise ConnectionError(str(error)) from None

    def _connected(self) -> None:
        self._report(None)

    def _on_connect(self, _client: Client, _data: Any, _flags: Any, reason: Any, _properties: Any) -> None:
        if reason.is_failure:
            self._report(f"refused: {reason}; check MOORTWIN_MQTT_USERNAME and MOORTWIN_MQTT_PASSWORD")
        else:
            self._connected()

    def _on_connect_fail(self, _client: Client, _data: Any) -> None:
        self._report(f"cannot connect: {sys.exception() or 'no answer'}")

    def _on_disconnect(self, _client: Client, _data: Any, _flags: Any, reason: Any, _properties: Any) -> None:
        if not self._stopping.is_set() and not (self.problem or "").startswith("refused"):
            self._report(f"connection lost ({reason})")

    def _report(self, problem: str | None) -> None:
        if problem != self.problem and (self._log_first_attempt or self.tried.is_set()):
            level = logging.WARNING if problem else logging.INFO
            log.log(level, "MQTT broker %s: %s", self.broker.address, problem or "connected")
        self.problem = problem
        self.tried.set()


class Subscriber(Connection):
    """Hands messages to `store` in batches, and acknowledges them when it returns. If it raises, it is tried again."""

    def __init__(self, broker: Broker, client_id: str, router: Router, store: Callable[[list[Message]], None]) -> None:
        super().__init__(broker, client_id)
        self._router, self._topics, self._store = router, router.topics, store
        self._client.on_message, self._client.on_subscribe = self._on_message, self._on_subscribe
        self._waiting: deque[tuple[Message, int, int]] = deque()  # with its QoS and connection
        self._bytes_in = self._bytes_out = 0  # of `_waiting`; each is written by one thread
        self._connection = 0
        self._arrived = threading.Event()
        self._storer = threading.Thread(target=self._store_forever, name="mqtt-store", daemon=True)
        self.storage_problem: str | None = None
        self.received = 0

    def start(self) -> None:
        self._storer.start()
        super().start()

    def stop(self) -> None:
        self._stopping.set()
        self._arrived.set()
        self._storer.join()
        super().stop()

    def _connected(self) -> None:
        self._connection += 1
        self._client.subscribe([(topic, 1) for topic in self._topics])

    def _on_subscribe(self, _client: Client, _data: Any, _mid: int, reasons: list[Any], _properties: Any) -> None:
        denied = [topic for topic, reason in zip(self._topics, reasons, strict=False) if reason.is_failure]
        self._report(f"refused the subscription to {', '.join(denied)}; check its access rules" if denied else None)
        for topic, payload in self._router.rebirth_requests(time.time_ns()):
            self._client.publish(topic, payload)

    def _on_message(self, _client: Client, _data: Any, packet: MQTTMessage) -> None:
        while self._bytes_in - self._bytes_out >= MAX_WAITING and not self._stopping.wait(0.05):
            pass
        try:
            topic = packet.topic
        except UnicodeDecodeError:
            topic = "(not UTF-8)"
        payload = bytes(packet.payload)[: MAX_PAYLOAD + 1]  # enough to be refused as too large
        message = Message(topic, payload, time.time_ns(), bool(packet.retain), packet.mid, bool(packet.dup))
        self._waiting.append((message, packet.qos, self._connection))
        self._bytes_in += len(payload) + OVERHEAD
        if not self._arrived.is_set():
            self._arrived.set()

    def _store_forever(self) -> None:
        while not self._stopping.is_set():
            self._arrived.wait()
            self._arrived.clear()
            while self._waiting and not self._stopping.is_set():
                connection = self._waiting[0][2]
                batch, size = self._next_batch(connection)
                if not self._stored([message for message, _, _ in batch]):
                    self._waiting.extendleft(reversed(batch))
                    self._stopping.wait(1.0)
                    continue
                self._bytes_out += size
                if connection == self._connection:  # after a reconnection the number may mean another message
                    self._client.acknowledge([message.packet for message, qos, _ in batch if qos])

    def _next_batch(self, connection: int) -> tuple[list[tuple[Message, int, int]], int]:
        """Of one connection: a new one repeats what is unacknowledged, which `store` knows only by earlier batches."""
        waiting, size = self._waiting, 0
        batch: list[tuple[Message, int, int]] = []
        while waiting and waiting[0][2] == connection and len(batch) < MAX_BATCH and size < MAX_BATCH_BYTES:
            batch.append(waiting.popleft())
            size += len(batch[-1][0].payload) + OVERHEAD
        return batch, size

    def _stored(self, messages: list[Message]) -> bool:
        try:
            self._store(messages)
        except Exception as error:
            if self.storage_problem is None:
                log.error("cannot store messages, so they stay with the broker: %s", error)
            self.storage_problem = str(error) or type(error).__name__
            return False
        self.storage_problem = None
        self.received += len(messages)
        return True
