"""Encryption between one login at a desk and the active host.

NATS keeps desks with different credentials apart. This keeps apart the programs that share one credentials file, and
the members who use one desk in turn: each login has a key pair of its own, and the host's public key comes with its
heartbeats, which only hosts may publish.
"""

import os
from base64 import urlsafe_b64encode
from hashlib import sha256

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

PREFIX = b"wheel/2 "
KEY_BYTES, NONCE_BYTES = 32, 12
_HEADER_BYTES = len(PREFIX) + KEY_BYTES


class KeyPair:
    def __init__(self) -> None:
        self._private = X25519PrivateKey.generate()
        self.public = self._private.public_key().public_bytes_raw()

    def with_host(self, host_key: bytes, desk: str) -> "Cipher":
        to_host, to_desk = self._keys(host_key, self.public + host_key + desk.encode())
        return Cipher(self.public, to_host, to_desk)

    def with_desk(self, desk_key: bytes, desk: str) -> "Cipher":
        """The host's cipher for one login. Raises ValueError for bytes that are no public key."""
        to_host, to_desk = self._keys(desk_key, desk_key + self.public + desk.encode())
        return Cipher(desk_key, to_desk, to_host)

    def _keys(self, other: bytes, context: bytes) -> tuple[bytes, bytes]:
        shared = self._private.exchange(X25519PublicKey.from_public_bytes(other))
        both = HKDF(SHA256(), 2 * KEY_BYTES, None, PREFIX + context).derive(shared)
        return both[:KEY_BYTES], both[KEY_BYTES:]


class Cipher:
    """Encrypts and decrypts what one login and the host say.

    A message in either direction is the prefix, the desk's public key, a random nonce and the ciphertext.
    """

    def __init__(self, desk_key: bytes, sending_key: bytes, receiving_key: bytes) -> None:
        self._header = PREFIX + desk_key
        self._sending, self._receiving = ChaCha20Poly1305(sending_key), ChaCha20Poly1305(receiving_key)

    def encrypt(self, plain: bytes) -> bytes:
        nonce = os.urandom(NONCE_BYTES)
        return self._header + nonce + self._sending.encrypt(nonce, plain, None)

    def decrypt(self, message: bytes) -> bytes | None:
        """The plain text of a message. Returns None for a message that the other end did not write."""
        body = memoryview(message)[_HEADER_BYTES:]
        try:
            return self._receiving.decrypt(body[:NONCE_BYTES], body[NONCE_BYTES:], None)
        except (InvalidTag, ValueError):
            return None


def desk_key_of(message: bytes) -> bytes | None:
    """Whose message this is, or None if it is not encrypted."""
    return message[len(PREFIX) : _HEADER_BYTES] if message.startswith(PREFIX) else None


def caller_id(desk: str, desk_key: bytes) -> str:
    """Names one login at one desk, in the proof of that login and in the ids of its requests."""
    return f"{desk}/{urlsafe_b64encode(sha256(desk_key).digest()[:12]).decode()}"
