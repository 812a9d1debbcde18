"""Server addresses as users type them."""

import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from moortwin.core.errors import InputError


@dataclass(frozen=True, slots=True)
class Address:
    """Prints without its credentials."""

    scheme: str
    host: str
    port: int
    path: str = ""
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return f"{self.scheme}://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}{self.path}"


def tls_context(server: str, ca: Path | None, cert: Path | None, key: Path | None) -> ssl.SSLContext:
    """Trusts `ca`, or without it the system's authorities, and shows `cert` if there is one."""
    try:
        tls = ssl.create_default_context(cafile=ca)
        if cert:
            tls.load_cert_chain(cert, key)
    except OSError as error:
        raise InputError(f"cannot load the {server} certificates ({ca or cert}): {error}") from None
    return tls


def parse_address(text: str, option: str, ports: Mapping[str, int]) -> Address:
    """`ports` has the default port of each scheme; the first scheme is assumed where none is written."""
    scheme, port = next(iter(ports.items()))
    try:
        url = urlsplit(text if "://" in text else f"{scheme}://{text}")
        if url.hostname and url.scheme in ports:
            user, password = (None if part is None else unquote(part) for part in (url.username, url.password))
            port = ports[url.scheme] if url.port is None else url.port
            return Address(url.scheme, url.hostname, port, url.path.rstrip("/"), user, password)
    except ValueError:
        pass
    # The text is not repeated, as it may hold a password.
    raise InputError(f"{option}: expected an address such as {scheme}://localhost:{port} ({' or '.join(ports)})")
