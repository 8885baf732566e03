"""A promise, made at the open, of which seed the day has. It tells nothing of the seed until it is opened."""

import hmac
from datetime import date
from hashlib import sha256


def salt_for(private_key: bytes, day: date) -> str:
    """The salt of a day that release 2.0 opened. Later ones are drawn."""
    return hmac.new(private_key, f"seed salt {day}".encode(), "sha256").hexdigest()


def commitment_to(day: date, salt: str, seed: int) -> str:
    """Without a salt, a seed that a person chose could be found by trying small numbers."""
    return sha256(f"{day} {salt} {seed}".encode()).hexdigest()
