"""The one file that a desk or a host needs in order to join."""

import ssl
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from terminal.files.saving import saved_text
from terminal.network.errors import NetworkError
from terminal.permissions import private_folder
from terminal.places import data_folder

NAME_PATTERN = r"\A[a-z0-9][a-z0-9_-]{0,31}\Z"
"""A name is part of a NATS subject and of a file's name, on file systems that ignore case."""
LARGEST_FILE_BYTES = 1024 * 1024

Name = Annotated[str, Meta(pattern=NAME_PATTERN)]
Role = Literal["desk", "host"]


class Credentials(Struct, frozen=True, kw_only=True):
    network: Name  # Tells one floor's copies from another's on a workstation.
    role: Role
    name: Name
    password: str
    servers: Annotated[tuple[Annotated[str, Meta(pattern=r"\Atls://")], ...], Meta(min_length=1)]
    replicas: Annotated[int, Meta(ge=1, le=5)]
    lease_ms: Annotated[int, Meta(ge=1000, le=60_000)] = 2000
    authority: str | None = None  # The certificate that signed the servers' own. None trusts the system's.

    def __repr__(self) -> str:
        return f"Credentials({self.role} {self.name})"

    @property
    def lease_s(self) -> float:
        return self.lease_ms / 1000

    def tls(self) -> ssl.SSLContext:
        return ssl.create_default_context(cadata=self.authority)

    def copy_path(self) -> Path:
        """Where this desk keeps its copy of the firm's own records."""
        folder = data_folder() / "desks"
        private_folder(folder)
        return folder / f"{self.network}-{self.name}.own.db"


def read_credentials(path: Path) -> Credentials:
    mend = "Choose a file from the desks or hosts folder that `wheel-terminal network setup` wrote."
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE_BYTES)
        credentials = msgspec.json.decode(saved_text(content), type=Credentials)
        credentials.tls()
    except (msgspec.DecodeError, ssl.SSLError, ValueError, TypeError, RecursionError) as error:
        raise NetworkError(f"{path} is not a credentials file ({error}). {mend}") from None
    except OSError as error:
        raise NetworkError(f"{path} could not be read: {error.strerror}. {mend}") from None
    return credentials
