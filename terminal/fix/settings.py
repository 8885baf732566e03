"""Where the gateway listens, and with what certificate."""

import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from ipaddress import ip_address
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from terminal.floor.refusal import quoted

if TYPE_CHECKING:
    from ssl import SSLContext

LOOPBACK, USUAL_PORT = "127.0.0.1", 9878
_ADDRESS = re.compile(r"(?:(?:\[(?P<ipv6>[0-9A-Fa-f:.]+)]|(?P<host>[\w.-]*)):)?(?P<port>\d{1,5})", re.ASCII)


class GatewayError(Exception):
    """The gateway could not start. The message says why and what to do, and `field` is the setting at fault."""

    def __init__(self, message: str, field: str = "address") -> None:
        super().__init__(message)
        self.field = field


class GatewayAddress(NamedTuple):
    host: str = LOOPBACK
    port: int = USUAL_PORT

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class FixSettings(NamedTuple):
    """With a certificate, every connection uses TLS. The key may be in the certificate's file."""

    address: GatewayAddress = GatewayAddress()
    certificate: Path | None = None
    key: Path | None = None
    without_tls: bool = False  # Lets other computers connect with nothing encrypted.


def parse_address(text: str) -> GatewayAddress:
    """HOST:PORT, or a port alone for loopback."""
    found = _ADDRESS.fullmatch(text.strip())
    if found is None or int(found["port"]) > 65535:
        raise GatewayError(
            f"{quoted(text)} is not an address. Give HOST:PORT, such as {GatewayAddress()}, or a port alone."
        )
    return GatewayAddress(found["ipv6"] or found["host"] or LOOPBACK, int(found["port"]))


def check_settings(settings: FixSettings) -> None:
    """Raises GatewayError now for settings with which a gateway could not start later."""
    tls_context(settings)
    _safe_place(settings)


def listening_socket(settings: FixSettings) -> socket.socket:
    family, place = _safe_place(settings)
    with _explained(settings.address):
        return socket.create_server(place, family=family)


def _safe_place(settings: FixSettings) -> tuple[socket.AddressFamily, Any]:
    """The address to bind. It is judged once resolved, since a name may stand for any."""
    with _explained(settings.address):
        choices = socket.getaddrinfo(*settings.address, type=socket.SOCK_STREAM)
    # Of a name's addresses, IPv4 is the one that most FIX engines dial.
    family, *_, place = min(choices, key=lambda choice: choice[0] != socket.AF_INET)
    if not (settings.certificate or settings.without_tls or ip_address(place[0]).is_loopback):
        raise GatewayError(
            f"Other computers can reach {settings.address}, so passwords and orders would cross the network "
            "unencrypted. Give a TLS certificate (--fix-cert), or ask for FIX without TLS (--fix-without-tls).",
            "certificate",
        )
    return family, place


@contextmanager
def _explained(address: GatewayAddress) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise GatewayError(
            f"FIX cannot listen on {address}: {cause}. Choose a free port on one of this computer's addresses."
        ) from None


def tls_context(settings: FixSettings) -> "SSLContext | None":
    import ssl  # Slow to load, and every command reads this file.

    if settings.certificate is None:
        if settings.key is not None:
            raise GatewayError("A TLS key needs its certificate. Give both, or neither.", "certificate")
        return None
    for field, path in (("certificate", settings.certificate), ("key", settings.key)):
        if path is not None and not path.is_file():
            raise GatewayError(f"There is no TLS {field} at {path}. Check the path.", field)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        # With no password given, OpenSSL would stop to ask for an encrypted key's.
        context.load_cert_chain(settings.certificate, settings.key, password="")
    except OSError as error:
        cause = "" if isinstance(error, ssl.SSLError) else f" ({error.strerror})"
        raise GatewayError(
            f"The TLS certificate {settings.certificate} and its key could not be used{cause}. "
            "Give a PEM certificate and its own PEM key, with no password.",
            "certificate",
        ) from None
    return context
