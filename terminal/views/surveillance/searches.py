"""Each kind of finding, with its search and its rule in words."""

from terminal.floor.findings.ids import FindingKind
from terminal.views.challenges import findings as challenges
from terminal.views.surveillance import (
    clocks,
    disengagements,
    dues,
    huge_trades,
    late_trades,
    off_wheel,
    own_tickets,
    padded_days,
    sign_offs,
    split_trades,
    time_on,
    timing,
    trade_throughs,
    unbundling,
    voided_trades,
    witnesses,
)
from terminal.views.surveillance.chance import IN_A_WEEK
from terminal.views.surveillance.off_wheel import FEWEST_HELD
from terminal.views.surveillance.own_tickets import FEWEST_SHARES
from terminal.views.surveillance.padded_days import FEWEST_DAYS, USUAL_OVER_TINY
from terminal.views.surveillance.period import Search
from terminal.views.surveillance.sign_offs import NEXT_ORDERS
from terminal.views.surveillance.unbundling import ONE_ORDER_IN, TIMES_CHANCE

_RANKS = "A rank is the part of all moments that would have been a better one to leave at. Blind choice averages 50%."
_BY_CHANCE = "chance would give it less than once in {odds:,}"
_FIRST_ROWS = "The evidence has the first few of each day."
SEARCHES: dict[FindingKind, Search] = {
    "split": Search(
        split_trades.find,
        "Flagged in a Model class for {pieces:,} trades in quick succession on like terms, or for so many more "
        f"small trades than other firms have that {_BY_CHANCE}.",
    ),
    "before_turn": Search(
        sign_offs.find,
        f"Flagged when a member leaves so near their turn, so often, that {_BY_CHANCE}. {_RANKS}",
    ),
    "before_order": Search(
        sign_offs.find,
        f"Flagged when the next {NEXT_ORDERS} orders after a member leaves are so large, so often, that "
        f"{_BY_CHANCE}. {_RANKS}",
    ),
    "time_on": Search(
        time_on.find,
        "Flagged for under {percent_on}% of the time, over three days or more on which they signed on.",
        is_listed_in_full=True,
    ),
    "late": Search(
        late_trades.find,
        "Flagged for a trade entered, enlarged or moved more than {late_days:,} trading days after its date, or "
        f"dated on a closed day. So is a firm that is late so much more often than others that {_BY_CHANCE}.",
    ),
    "voided": Search(
        voided_trades.find,
        "Flagged for {voided_trades:,} trades or {voided_contracts:,} contracts, voided after they had earned "
        "or rejected by a rival. A firm whose own trades are rejected is flagged for both together. To void a rival's "
        "trade that counts, or reject a rival's share of a ticket, is always flagged.",
    ),
    "witness": Search(
        witnesses.find,
        "Flagged for {witness_trades:,} trades or more, and a share well above the witness's usual one, if that "
        f"is over {{witness_percent}}% or {_BY_CHANCE}.",
    ),
    "clock": Search(
        clocks.find_given_times,
        "Flagged for a time {clock_seconds:,} seconds from the clock, or for smaller gaps that add up to ten "
        "times that. The times of a feed's orders and quotes are not looked at.",
    ),
    "seed": Search(
        clocks.find_given_seeds,
        "Every day whose seed was given is flagged.",
    ),
    "trade_through": Search(
        trade_throughs.find,
        f"Flagged for {{trade_throughs:,}} {IN_A_WEEK}.",
        is_listed_in_full=True,
    ),
    "disengaged": Search(
        disengagements.find,
        f"A specialist is flagged for {{disengagements:,}} stops or {{minutes_off:,}} minutes {IN_A_WEEK}. "
        "Timed stops are flagged for the minutes alone.",
        is_listed_in_full=True,
    ),
    "due": Search(
        dues.find,
        "Flagged for a gap of both {gap_contracts:,} contracts and {gap_percent}% of the due, and on a rotation "
        "more than the luck of its orders' sizes would give. Busted fills count.",
        is_listed_in_full=True,
    ),
    "timed": Search(
        timing.find_timed_orders,
        "Flagged when the orders that a firm sends or wakes go to its own turn so often, or so seldom, that "
        f"{_BY_CHANCE}. The specialist wakes those that wait, unless their sender replaces them.",
    ),
    "own_price": Search(
        timing.find_own_prices,
        "Flagged when the specialist's firm so often has the better price of two neighbouring orders in one "
        f"series and side that {_BY_CHANCE}. {_FIRST_ROWS}",
    ),
    "held": Search(
        off_wheel.find_held,
        f"Flagged for {{held_percent}}% of a class's wheel orders, if those are {FEWEST_HELD} or more. {_FIRST_ROWS}",
    ),
    "off_wheel": Search(
        off_wheel.find_taken,
        "Flagged for {gap_contracts:,} contracts beyond the firm's share, if they add {taken_percent}% to "
        f"what the wheel gave it. Few are one firm, or a third of the day's most. {_FIRST_ROWS}",
    ),
    "own_tickets": Search(
        own_tickets.find,
        f"Flagged for {{ticket_percent}}% of the contracts, in {FEWEST_SHARES} shares or more.",
    ),
    "unbundled": Search(
        unbundling.find,
        f"Flagged for {TIMES_CHANCE} times as many runs as the sender's unrelated orders would make, if "
        f"there is one for every {ONE_ORDER_IN} of its orders or {_BY_CHANCE}. Where there is no wheel, so is a "
        f"specialist's firm whose orders are small far more often than others'. {_FIRST_ROWS}",
    ),
    "huge": Search(
        huge_trades.find,
        "Flagged for a trade that was more than half of a review's contracts, or for one firm's trades over the "
        "cap that together were.",
    ),
    "padded": Search(
        padded_days.find,
        f"Flagged on a spoke wheel for {FEWEST_DAYS} days on which a rival's only trades were entered by this "
        f"firm, where the rival's usual day is over {USUAL_OVER_TINY} times as large.",
    ),
    **challenges.SEARCHES,
}
