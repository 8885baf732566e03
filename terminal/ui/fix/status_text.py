"""Describes the gateway's state, briefly for the status bar and in a sentence for the dialog."""

from typing import NamedTuple

from terminal.fix.controls import STANDING_BY
from terminal.ui.fix.controller import GatewayController
from terminal.ui.kit.widgets import Look


class Summary(NamedTuple):
    short: str
    long: str
    look: Look = ""


def summary(controller: GatewayController) -> Summary:
    status = controller.status
    if not controller.is_possible:
        return Summary("", "On a network the gateway runs on the host. Start it in the hosting window, or with --fix.")
    if controller.failure:
        return Summary("FIX did not start", controller.failure.message, "bad")
    if status.why_waiting == STANDING_BY:
        return Summary("FIX standing by", status.why_waiting)
    if status.why_waiting:
        return Summary("FIX not listening", status.why_waiting, "bad")
    if status.address is None:
        return Summary("FIX off", "The gateway is stopped. No orders come in over FIX.")
    short = f"FIX on · {len(status.clients)} connected"
    listening = f"Listening on {status.address}{' with TLS' if status.tls else ''}, as WHEEL."
    if status.exposed:
        return Summary(f"{short} · no TLS", f"{listening} Passwords and orders cross the network unencrypted.", "warn")
    return Summary(short, listening, "good")
