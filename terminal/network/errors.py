"""The errors that are raised when the network cannot be used."""

from terminal.errors import FloorFileError


class NetworkError(FloorFileError):
    """The network cannot be used.

    On a network the stream is the record, so every front end treats this as it does a floor file's failure.
    """


class Unreachable(NetworkError):
    """A server or a host did not answer. The same request may succeed later."""


class StoreFull(Unreachable):
    """The servers refused a message for lack of room."""


class NoAnswer(Unreachable):
    """Commands were sent to a host that never answered, so they may or may not have been stored."""

    def __init__(self, host: str) -> None:
        self.host = host
        super().__init__(
            f"No answer came from {host}, so this may or may not have been applied. "
            "When the desk is connected, check the log before sending it again."
        )
