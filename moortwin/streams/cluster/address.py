"""Where Kafka is, how to log in, and what the topics are called."""

import re
import ssl
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from moortwin.core.addresses import parse_address, tls_context
from moortwin.core.errors import InputError
from moortwin.core.secrets import secret

MECHANISMS = ("SCRAM-SHA-512", "SCRAM-SHA-256", "PLAIN")
_PORTS = {"kafka": 9092, "kafkas": 9093}


@dataclass(frozen=True, slots=True)
class Kafka:
    """Prints without its credentials. `name` begins each topic's name, and is the workers' consumer group."""

    servers: tuple[str, ...]
    name: str = "moortwin"
    tls: ssl.SSLContext | None = None
    mechanism: str = MECHANISMS[0]
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    @classmethod
    def at(cls, url: str, ca: Path | None = None, cert: Path | None = None, key: Path | None = None) -> "Kafka":
        """From `kafka://host:port,host:port/name`, or `kafkas://` for TLS."""
        if find_spec("faust") is None:
            raise InputError("--kafka needs faust-streaming, which is not installed; install 'moortwin[kafka]'")
        if "@" in url:
            raise InputError("--kafka: give the login in MOORTWIN_KAFKA_USERNAME and MOORTWIN_KAFKA_PASSWORD")
        scheme, _, rest = url.rpartition("://")
        hosts, _, name = rest.rstrip("/").partition("/")
        addresses = [parse_address(f"{scheme or 'kafka'}://{h.strip()}", "--kafka", _PORTS) for h in hosts.split(",")]
        if not re.fullmatch(r"[A-Za-z0-9_-]{0,100}", name):
            raise InputError(f"--kafka: {name!r} cannot name a cluster; use letters, digits, - and _")
        if scheme != "kafkas" and (ca or cert):
            raise InputError("--kafka: certificates need a kafkas:// address")
        servers = tuple(str(address).partition("://")[2] for address in addresses)
        tls = tls_context("Kafka", ca, cert, key) if scheme == "kafkas" else None
        return cls(servers, name or "moortwin", tls, *_login())

    def __str__(self) -> str:
        return f"kafka{'s' if self.tls else ''}://{','.join(self.servers)}/{self.name}"

    @property
    def input(self) -> str:
        return f"{self.name}.input"

    @property
    def state(self) -> str:
        return f"{self.name}.state"

    @property
    def output(self) -> str:
        return f"{self.name}.output"

    @property
    def charter(self) -> str:
        return f"{self.name}.charter"

    def client_options(self) -> dict[str, Any]:
        """For any of aiokafka's clients."""
        protocol = ("SASL_" if self.username else "") + ("SSL" if self.tls else "PLAINTEXT")
        options = {"bootstrap_servers": list(self.servers), "security_protocol": protocol, "ssl_context": self.tls}
        login = {"sasl_plain_username": self.username, "sasl_plain_password": self.password}
        return options | login | {"sasl_mechanism": self.mechanism, "client_id": "moortwin"}


def _login() -> tuple[str, str | None, str | None]:
    mechanism = (secret("kafka_mechanism") or MECHANISMS[0]).upper()
    if mechanism not in MECHANISMS:
        raise InputError(f"MOORTWIN_KAFKA_MECHANISM: {mechanism!r} is none of {', '.join(MECHANISMS)}")
    username, password = secret("kafka_username"), secret("kafka_password")
    if bool(username) != bool(password):
        raise InputError("set both MOORTWIN_KAFKA_USERNAME and MOORTWIN_KAFKA_PASSWORD, or neither")
    return mechanism, username, password
