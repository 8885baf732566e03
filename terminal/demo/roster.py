"""The sample floor's members and classes. Every name, firm, symbol and market here is invented."""

from decimal import Decimal

from terminal.floor import commands as c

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

CAST = ("AB12", "HS01", "FB10", "OB20", "FO31", "CM40", "CH50")
"""One member of each role. The demo starts as the first."""

BROKERS = ("FB10", "FB11")
NEWCOMER, ON_VACATION = "LM43", "JK21"
FILING_CLASS = "BRAVO"
"""Its past trades are the table in Release 34-44829, so its units are 48, 29 and 23."""
STALE_CLASS, BURST_CLASS = "DUNES", "EMBER"
OTHER_ROOTS = {"HAVEN": "HAVEN1"}
"""The root of a class's series from before a split."""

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
        roots=(OTHER_ROOTS["HAVEN"],),
    ),
)

AWAY_MARKETS = ("NORTH", "WEST")

APPETITE = {"HS01": 12, "KT02": 10, "AB12": 6, "CD34": 4, "EF56": 7, "GH78": 5, "JK21": 7, "LM43": 2}
"""How often each trades in the crowd, against the others."""
USUAL_APPETITE = 4

MAX_CONTRACTS = {"EF56": 10, "LM43": 5}
"""The most that each takes in one turn of a rotation."""
OWN_LIMITS = {(BURST_CLASS, "EF56"): 20}
"""The contracts in 15 seconds at which a member is signed off."""
