"""Forms that mend or contest what is on record. The original always stays."""

from terminal.floor.events import TradeRecorded
from terminal.ui.frame.command_forms import ask, form_for, reason
from terminal.ui.kit.fields import Check, Choice, Day, Number, Text
from terminal.ui.kit.forms import Values
from terminal.ui.kit.words import member_options, new_id
from terminal.ui.orders.fields import SeriesField
from terminal.ui.shell import Shell

_WORDING = {
    "void_trade": ("Void", "It stays on record. The next calculation changes, but never the units in force."),
    "bust_fill": ("Bust", "It stays on record, marked as busted. The wheel is not wound back."),
    "void_ticket": ("Void", "Its trades are voided and its fills busted, for good. No order goes back in the book."),
    "dispute_ticket": ("Dispute", "It goes to the Order Book Official, and on review to two Floor Officials."),
}
KINDS = {"agency": "Agency", "market_maker": "Between market makers"}


@form_for(*_WORDING)
def undo(shell: Shell, given: Values) -> None:
    """`about` names the thing for the title."""
    verb, consequence = _WORDING[given["do"]]
    command = {key: value for key, value in given.items() if key not in ("about", "class")}
    confirm = f"{verb} the {given['do'].partition('_')[2]}"
    ask(shell, command, f"{verb} {given['about']}", consequence, confirm, reason())


@form_for("correct_trade")
def correct_trade(shell: Shell, given: Values) -> None:
    trade: TradeRecorded = given["trade"]
    board = shell.client.board
    members = member_options(board.members.values())
    brokers = {None: "None"} | member_options(board.present("floor_broker"))
    series = SeriesField(shell.client, symbol=trade.option_class, optional=True)
    series.edit.show_series(trade.series)
    ask(
        shell,
        {"do": given["do"], "id": new_id("T"), "replaces": trade.id, "class": trade.option_class},
        f"Correct the trade of {trade.contracts:,} {trade.option_class} by {trade.member}",
        "The original stays on record as void, and this takes its place in the next calculation.",
        "Correct",
        Number("contracts", "Contracts", trade.contracts),
        Choice("member", "Member", members, trade.member),
        Day("date", "Date", trade.date),
        Choice("side", "Member's side", {None: "Not given", "buy": "Bought", "sell": "Sold"}, trade.side),
        series,
        Text("price", "Price", trade.price, "Optional"),
        Choice("broker", "Broker", brokers, trade.broker),
        Choice("kind", "Kind", KINDS, trade.kind),
        Check("in_person", "Made in person", trade.in_person),
        reason(),
    )
