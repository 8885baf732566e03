"""The network's libraries are an optional extra."""

from importlib.util import find_spec

from terminal.network.errors import NetworkError

HOW_TO_INSTALL = 'In a clone of the project, install it with: pip install ".[network]"'


def require_extra() -> None:
    if not all(find_spec(module) for module in ("nats", "bcrypt")):
        raise NetworkError(f"Working over a network needs the optional `network` extra. {HOW_TO_INSTALL}")
