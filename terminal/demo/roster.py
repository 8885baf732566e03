"""The sample floor's members and classes. Every name, firm, symbol and market here is invented."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from terminal.floor import commands as c
from terminal.floor.calendar import trading_days_before

MEMBERS = (
    c.AddMember(id="HS01", firm="Heron", role="specialist", name="Hana Sample"),
    c.AddMember(id="KT02", firm="Crane", role="specialist", name="Kit Sample"),
    c.AddMember(id="AB12", firm="Finch", role="market_maker", name="Ada Sample"),
    c.AddMember(id="CD34", firm="Finch", role="market_maker", name="Carl Sample"),
    c.AddMember(id="EF56", firm="Lark", role="market_maker", name="Eve Sample"),
    c.AddMember(id="GH78", firm="Wren", role="market_maker", name="Gus Sample"),
    c.AddMember(id="JK21", firm="Ibis", role="market_maker", name="Jo Sample"),
    c.AddMember(id="LM43", firm="Swift", role="market_maker", name="Lee Sample"),
    c.AddMember(id="FB10", firm="Tern", role="floor_broker", name="Fay Sample"),
    c.AddMember(id="FB11", firm="Plover", role="floor_broker", name="Fred Sample"),
    c.AddMember(id="OB20", firm="Exchange", role="book_official", name="Otto Sample"),
    c.AddMember(id="FO31", firm="Exchange", role="floor_official", name="Finn Sample"),
    c.AddMember(id="FO32", firm="Exchange", role="floor_official", name="Flora Sample"),
    c.AddMember(id="CM40", firm="Exchange", role="committee_member", name="Cora Sample"),
    c.AddMember(id="CH50", firm="Exchange", role="committee_chair", name="Chris Sample"),
)

BROKERS = ("FB10", "FB11")
NEWCOMER, ON_VACATION = "LM43", "JK21"
FILING_CLASS = "BRAVO"
"""Its past trades are the table in Release 34-44829, so its units are 48, 29 and 23."""

CLASSES = (
    c.ListClass(
        option_class="ACME",
        method="model",
        guarantee=50,
        specialist="HS01",
        market_makers=("AB12", "CD34", "EF56", "GH78", "JK21"),
        ticks="penny",
    ),
    c.ListClass(
        option_class=FILING_CLASS,
        method="model",
        guarantee=50,
        specialist="HS01",
        market_makers=("AB12", "EF56"),
        post="North",
    ),
    c.ListClass(
        option_class="CEDAR",
        method="classic",
        guarantee=20,
        specialist="HS01",
        market_makers=("EF56", "GH78", "LM43"),
        book_match=False,
    ),
    c.ListClass(
        option_class="DUNES",
        method="spoke",
        guarantee=50,
        specialist="KT02",
        market_makers=("AB12", "CD34", "GH78", "JK21"),
        review_days=5,
    ),
    c.ListClass(
        option_class="EMBER",
        method="rotation",
        guarantee=20,
        specialist="KT02",
        market_makers=("AB12", "EF56", "LM43"),
        disengage_size=120,
    ),
    c.ListClass(
        option_class="FJORD",
        method="size_pro_rata",
        guarantee=50,
        specialist="KT02",
        market_makers=("AB12", "EF56", "GH78"),
    ),
    c.ListClass(
        option_class="GROVE",
        method="classic",
        guarantee=20,
        specialist="HS01",
        market_makers=("AB12", "CD34", "EF56", "GH78", "JK21", "LM43"),
        step_up=Decimal("0.05"),
    ),
    c.ListClass(
        option_class="HAVEN",
        method="classic",
        guarantee=20,
        specialist="KT02",
        market_makers=("AB12", "CD34", "GH78", "LM43"),
        ticks="penny",
        post="South",
        crowd_rule="parity",
        roots=("HAVEN1",),  # From before a split.
    ),
)

APPETITE = {"HS01": 12, "KT02": 10, "AB12": 6, "CD34": 4, "EF56": 7, "GH78": 5, "JK21": 7, "LM43": 2}
"""How many crowd trades each makes in a week."""
USUAL_APPETITE = 7


def earlier_trades(listing: c.ListClass, first_day: date) -> Iterator[c.Trade]:
    """The week of crowd trades that earns a class the units of its first day."""
    symbol, days = listing.option_class, [trading_days_before(first_day, back + 1) for back in range(5)]
    traders = (
        id for id in (listing.specialist, *listing.market_makers) for _ in range(APPETITE.get(id, USUAL_APPETITE))
    )
    for n, member in enumerate(traders):
        contracts = 20 + 10 * (n % 7)
        yield c.Trade(id=f"{symbol}-{n + 1}", option_class=symbol, member=member, contracts=contracts, date=days[n % 5])
