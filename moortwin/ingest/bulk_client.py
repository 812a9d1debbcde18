"""paho's client, made to read and acknowledge many messages with one system call.

By itself it makes about eight for each message. Each gives up Python's interpreter lock, and waits for it while the
twins work. paho has no public way to avoid that, so this uses two private methods, whose signatures mypy checks.
"""

from collections.abc import Iterable
from io import BytesIO
from typing import Any

from paho.mqtt.client import PUBACK, Client
from paho.mqtt.enums import MQTTErrorCode

READ_BYTES = 1 << 20


class BulkClient(Client):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._unread: BytesIO | None = None  # None until this turn of the loop has read from the socket
        self._unread_bytes = 0

    def acknowledge(self, packets: Iterable[int]) -> None:
        """Messages of QoS 1, by their packet identifiers (MQTT 3.1.1, section 3.4)."""
        if packed := b"".join(bytes((PUBACK, 2, packet >> 8, packet & 255)) for packet in packets):
            self._packet_queue(PUBACK, packed, 0, 1)

    def loop_read(self, max_packets: int = 1) -> MQTTErrorCode:
        """Handle all that one read brings, since the socket will not report it again."""
        self._unread, self._unread_bytes = None, 0
        outcome = super().loop_read(max_packets)
        while self._unread_bytes and outcome == MQTTErrorCode.MQTT_ERR_SUCCESS:
            outcome = super().loop_read(max_packets)
        return outcome

    def _sock_recv(self, bufsize: int) -> bytes:
        if self._unread is None:
            read = super()._sock_recv(READ_BYTES)
            self._unread, self._unread_bytes = BytesIO(read), len(read)
        elif not self._unread_bytes:
            raise BlockingIOError  # so that the loop also writes, however much keeps arriving
        part = self._unread.read(bufsize)
        self._unread_bytes -= len(part)
        return part
