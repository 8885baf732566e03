"""What became of this trade, and does it count toward units?"""

from terminal.floor.history import TradeRecord
from terminal.floor.refusal import Refusal
from terminal.floor.wording import awaited
from terminal.journal.records import Row, trade_record
from terminal.views.document import Document, Section
from terminal.views.phrases import moment, said, series_label
from terminal.views.queries import Explanation
from terminal.views.source import Source, no_such, not_yours
from terminal.views.why.fills import explain_ticket
from terminal.views.why.units import why_it_earns_nothing


def trade_standing(record: TradeRecord) -> str:
    """In a few words, for a table."""
    trade = record.trade
    if record.void_reason is not None:
        return f"{'Rejected' if record.rejected_by else 'Void'}: {record.void_reason}"
    if trade.pending:
        return f"Awaits {awaited(trade)}"
    return "Counts" if trade.counts else why_it_earns_nothing(trade.kind, trade.in_person)


def explain_trade(source: Source, id: str) -> Explanation:
    id = id.encode(errors="replace").decode()  # A command line can hold bytes that are no text.
    row = source.records.row("SELECT * FROM trades WHERE id = ?", id)
    if row is None:
        raise no_such("trade", id, None)
    if not source.scope.covers(row["class"], row["firm"]):
        raise not_yours(f"Trade {id}", "id")
    record, zone = trade_record(row), source.floor.state.time_zone
    trade = record.trade
    verb = {"buy": "bought", "sell": "sold", None: "traded"}[trade.side]
    what = series_label(trade.series) if trade.series else trade.option_class
    price = "" if trade.price is None else f" at {trade.price}"
    about = [
        f"{trade.member} of {trade.firm} {verb} {trade.contracts:,} {what}{price} in the crowd on {trade.date}.",
        f"{trade.by or 'The operator'} entered it at {moment(trade.at, zone)}.",
    ]
    if trade.replaces:
        about.append(f"It corrects trade {trade.replaces}.")
    sections = [Section("The trade", about), Section("What became of it", _outcome(source, row, record, zone))]
    if trade.ticket:
        sections += _ticket(source, trade.ticket, record)
    subtitle = f"{trade.option_class} · {trade.date} · entry {record.entry:,}"
    return Explanation(trade, Document(f"What happened to trade {id}?", subtitle, sections))


def _outcome(source: Source, row: Row, record: TradeRecord, zone: str) -> list[str]:
    records, trade, sentences = source.records, record.trade, []
    if row["confirm_entry"]:
        sentences.append(f"{record.confirmed_by or 'The operator'} confirmed it as a witness.")
    if record.void_reason is not None:
        void = records.row(
            "SELECT * FROM decisions WHERE entry = ? AND kind IN ('trade_voided', 'trade_rejected')", row["void_entry"]
        )
        who = f"{void['by'] or 'The operator'}, at {moment(void['at'], zone)}," if void else "Someone"
        verb = "rejected" if record.rejected_by else "voided"
        sentences += [f"{who} {verb} it, saying {said(record.void_reason)}", "It no longer counts toward units."]
        successor = records.row("SELECT * FROM trades WHERE n > ? AND replaces = ?", row["n"], trade.id)
        if successor and source.scope.covers(successor["class"], successor["firm"]):
            sentences.append(f"Trade {successor['id']} corrects it.")
    elif trade.pending:
        sentences.append(f"It does not count toward units until {awaited(trade)} confirms it.")
    elif trade.counts:
        sentences.append("It stands, and counts toward units if the class's wheel is one on which they are earned.")
    else:
        sentences.append(f"It stands, but earns no units. {why_it_earns_nothing(trade.kind, trade.in_person)}.")
    return sentences


def _ticket(source: Source, id: str, record: TradeRecord) -> list[Section]:
    """A member who has changed firm since may see the trade and not the ticket."""
    share = Section("The ticket", [f"It is a share of crowd ticket {id}."])
    try:
        return [share, *explain_ticket(source, id, record.trade.date).document.sections]
    except Refusal:
        return [share]
