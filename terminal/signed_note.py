"""Ed25519 signatures in C2SP's signed-note format: the text, a blank line, and a line for each signature."""

import re
from base64 import b64decode, b64encode
from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

MOST_SIGNATURES = 16
_ED25519 = b"\x01"
_KEY = re.compile(r"([^\s+]+)\+([0-9a-f]{8})\+([A-Za-z0-9+/]{44})")
_SIGNATURE = re.compile(r"— ([^\s+]+) ([A-Za-z0-9+/]+=*)")


class NoteError(ValueError):
    """The key cannot be read, or it did not sign the note as it stands."""


class PublicKey(NamedTuple):
    name: str
    raw: bytes

    @property
    def id(self) -> bytes:
        return sha256(f"{self.name}\n".encode() + _ED25519 + self.raw).digest()[:4]

    def __str__(self) -> str:
        """As a verifier key: `name+id+base64`."""
        return f"{self.name}+{self.id.hex()}+{b64encode(_ED25519 + self.raw).decode()}"


def public_key_of(private_key: bytes) -> PublicKey:
    """The name comes from the key, so that two floors do not share one."""
    raw = Ed25519PrivateKey.from_private_bytes(private_key).public_key().public_bytes_raw()
    return PublicKey(f"wheel-terminal/floor-{sha256(raw).hexdigest()[:8]}", raw)


def read_key(text: str) -> PublicKey:
    if not (text.strip().isprintable() and (found := _KEY.fullmatch(text.strip()))):
        raise NoteError("That is not a floor's key. Give all of it, as `wheel-terminal key` prints it: name+id+base64.")
    typed = b64decode(found[3])
    key = PublicKey(found[1], typed[1:])
    if typed[:1] != _ED25519 or key.id.hex() != found[2]:
        raise NoteError("The parts of that key do not agree with each other. Copy it again.")
    return key


def sign(text: str, private_key: bytes) -> str:
    assert text.endswith("\n")
    key, signature = public_key_of(private_key), Ed25519PrivateKey.from_private_bytes(private_key).sign(text.encode())
    return f"{text}\n— {key.name} {b64encode(key.id + signature).decode()}\n"


def signed_text(note: bytes, keys: Sequence[PublicKey]) -> tuple[str, PublicKey]:
    """The note's text, and the first of these keys that signed it. Other signatures are passed over."""
    text, signatures = _parts(note)
    named = {(name, signature[:4]) for name, signature in signatures}
    if (key := next((each for each in keys if (each.name, each.id) in named), None)) is None:
        raise NoteError(
            f"It was not signed with this key. Its signature names {signatures[0][0][:80]!r}, and not {keys[0].name}. "
            "If the floor has replaced its key, `wheel-terminal key --all` prints the former ones too."
        )
    try:
        for name, signature in signatures:
            if (name, signature[:4]) == (key.name, key.id):
                Ed25519PublicKey.from_public_bytes(key.raw).verify(signature[4:], text.encode())
    except InvalidSignature:
        raise NoteError("Its signature does not match: it has been changed since it was signed.") from None
    return text, key


def _parts(note: bytes) -> tuple[str, list[tuple[str, bytes]]]:
    if note.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")) or b"\r" in note:
        raise NoteError("An editor or a mail program has saved it anew, which breaks its signature. Use the original.")
    try:
        text, gap, lines = note.decode().rpartition("\n\n")
        found = [_SIGNATURE.fullmatch(line) for line in lines.removesuffix("\n").split("\n", MOST_SIGNATURES - 1)]
        signatures = [(each[1], b64decode(each[2], validate=True)) for each in found if each]
    except ValueError:
        raise NoteError("It is not a signed statement: it is not UTF-8 text, or its signature is cut short.") from None
    if not (gap and lines.endswith("\n") and len(signatures) == len(found)):
        ending = f"a blank line and 1 to {MOST_SIGNATURES} signatures"
        raise NoteError(f"It is not a signed statement: it does not end with {ending}.")
    return f"{text}\n", signatures
