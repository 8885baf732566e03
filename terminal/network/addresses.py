"""Parse and choose the addresses on which the servers listen."""

import re
from contextlib import suppress
from ipaddress import ip_address
from random import randrange
from socket import create_server
from typing import NamedTuple
from urllib.parse import urlsplit

from terminal.floor.refusal import quoted
from terminal.network.errors import NetworkError

LOOPBACK = "127.0.0.1"
FIRST_PORT = 4222
ROUTE_PORT_OFFSET = 2000
"""Servers talk to one another this far above their clients' port, as 6222 is above 4222."""


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def route(self) -> "Address":
        return Address(self.host, self.port + ROUTE_PORT_OFFSET)


def parse_address(text: str) -> Address:
    highest = 65535 - ROUTE_PORT_OFFSET
    with suppress(ValueError):
        parts = urlsplit(f"//{text}")
        host, port = parts.hostname or "", FIRST_PORT if parts.port is None else parts.port
        if parts.netloc == text and "@" not in text and 0 < port <= highest and _is_one_machine(host):
            return Address(host, port)
    raise NetworkError(
        f"{quoted(text)} is not a server's address. Give the name or IP address by which desks reach it, "
        f"with a port up to {highest} if you wish: floor.example.com:{FIRST_PORT}."
    )


def _is_one_machine(host: str) -> bool:
    try:
        return not ip_address(host).is_unspecified
    except ValueError:
        return re.fullmatch(r"[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?", host) is not None


def on_loopback(servers: int) -> list[Address]:
    return [Address(LOOPBACK, FIRST_PORT + n) for n in range(servers)]


def spare_on_loopback(servers: int) -> list[Address]:
    """Ports that are free now, from below the range that systems hand out to outgoing connections."""
    for _ in range(100):
        first = randrange(20_000, 30_000)
        addresses = [Address(LOOPBACK, first + n) for n in range(servers)]
        with suppress(OSError):
            for address in addresses:
                create_server(address).close()
                create_server(address.route).close()
            return addresses
    raise NetworkError(f"No port could be opened on {LOOPBACK}. Check the machine's firewall.")
