"""When the network cannot be used."""

from terminal.errors import FloorFileError


class NetworkError(FloorFileError):
    """On a network the stream is the record, so every front end treats this as it does a floor file's failure."""


class Unreachable(NetworkError):
    """No answer came. It may come next time."""
