"""The controls with which a window runs its floor's gateway, and the status that they answer with."""

from ipaddress import ip_address
from typing import NamedTuple

from terminal.desk.desk import Control
from terminal.fix.settings import FixSettings, GatewayAddress
from terminal.views.queries import Audience

STANDING_BY = "This host is standing by. Its gateway will listen when it becomes the active host."


class ConnectedClient(NamedTuple):
    comp_id: str
    version: str
    host: str


class GatewayStatus(NamedTuple):
    """`address` is None while the gateway is stopped."""

    address: GatewayAddress | None = None
    tls: bool = False
    clients: tuple[ConnectedClient, ...] = ()
    last_fault: str = ""
    why_waiting: str = ""  # Set while a network host's gateway is turned on but not listening.

    @property
    def is_on(self) -> bool:
        return self.address is not None or bool(self.why_waiting)

    @property
    def sentence(self) -> str:
        """What the command line prints. Programs read the address from it."""
        if self.address is None:
            return self.why_waiting or "FIX is stopped"
        return f"FIX is listening on {self.address}{' with TLS' if self.tls else ''}"

    @property
    def exposed(self) -> bool:
        """Whether other computers can reach it with nothing encrypted."""
        return self.address is not None and not self.tls and not ip_address(self.address.host).is_loopback


class GetGateway(Control[GatewayStatus], frozen=True):
    audience = Audience.ANYONE  # The status bar shows it while nobody is logged in.
    local = True


class StartGateway(Control[GatewayStatus], frozen=True):
    """Start the gateway, in place of any that is running."""

    audience = Audience.SUPERVISORS
    local = True
    settings: FixSettings
    follows_host: bool  # On a network it listens only while this host is the active one.


class ResumeGateway(Control[GatewayStatus], frozen=True):
    """As `StartGateway`, for a window that is opening: with `--fix`, or with a gateway that was left running."""

    audience = Audience.ANYONE
    local = True
    settings: FixSettings
    follows_host: bool


class StopGateway(Control[GatewayStatus], frozen=True):
    audience = Audience.SUPERVISORS
    local = True
