"""The large floor's 60 members in 20 firms, and its classes. All are invented."""

from decimal import Decimal
from itertools import cycle
from random import Random

from terminal.floor import commands as c

TRADING_FIRMS = tuple(f"Firm {letter}" for letter in "ABCDEFGHIJKLMNOPQR")
SPECIALISTS = tuple(f"SP{number:02}" for number in range(1, 9))
MARKET_MAKERS = tuple(f"MM{number:02}" for number in range(1, 45))
BROKERS = ("FB01", "FB02", "FB03")
AWAY_MARKETS = ("EAST", "NORTH", "WEST")

_FIRMS = dict(zip(SPECIALISTS + MARKET_MAKERS, cycle(TRADING_FIRMS)))
MEMBERS = (
    *(c.AddMember(id=id, firm=_FIRMS[id], role="specialist") for id in SPECIALISTS),
    *(c.AddMember(id=id, firm=_FIRMS[id], role="market_maker") for id in MARKET_MAKERS),
    *(c.AddMember(id=id, firm="Brokerage", role="floor_broker") for id in BROKERS),
    c.AddMember(id="OB01", firm="Exchange", role="book_official"),
    c.AddMember(id="FO01", firm="Exchange", role="floor_official"),
    c.AddMember(id="FO02", firm="Exchange", role="floor_official"),
    c.AddMember(id="CM01", firm="Exchange", role="committee_member"),
    c.AddMember(id="CH01", firm="Exchange", role="committee_chair"),
)

_METHODS = ("model", "model", "classic", "spoke", "model", "size_pro_rata", "rotation", "model", "classic", "model")


def listing(random: Random, rank: int) -> c.ListClass:
    """The class of this rank in trading volume. The first is the busiest, and has the largest crowd."""
    makers = sorted(random.sample(MARKET_MAKERS, 30 if rank == 0 else random.randint(4, 16)))
    listed = c.ListClass(
        option_class=f"L{chr(ord('A') + rank // 26)}{chr(ord('A') + rank % 26)}",
        specialist=SPECIALISTS[rank % len(SPECIALISTS)],
        market_makers=tuple(makers),
        method=_METHODS[rank % len(_METHODS)],
        guarantee=20 if rank % 5 == 2 else 50,
        book_match=rank % 8 != 4,
        ticks="standard",
    )
    if rank % 3 == 1:
        listed.step_up = Decimal("0.05")
    return listed
