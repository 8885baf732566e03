"""What the crowd's rules take in and give back."""

from typing import NamedTuple


class Bid(NamedTuple):
    """One answer to the call for a market."""

    name: str
    size: int
    place: int = 1
    customer: bool = False
    specialist: bool = False
    waived: int = 0


class Terms(NamedTuple):
    order_contracts: int
    lmm_percent: int = 50
    enhanced: bool = False
    firm_quote: int = 0  # What the crowd must still fill, whoever waives.
    directed_to: str | None = None
    directed: int = 0
    at_our_price: bool = True


class Award(NamedTuple):
    contracts: int
    basis: str
    guaranteed: int = 0  # The part that is, or was directed from, the specialist's guarantee.


class SplitError(ValueError):
    """The ticket asks for something that the rule does not allow."""
