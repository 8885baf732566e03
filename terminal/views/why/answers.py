"""Answer with explanations of a fill, an order, a ticket or a trade."""

from terminal.views import queries as q
from terminal.views.reading import Reading, answers
from terminal.views.why.fills import explain_fill, explain_order, explain_ticket
from terminal.views.why.trade import explain_trade


@answers(q.ExplainFill)
def fill(reading: Reading, query: q.ExplainFill) -> q.Explanation:
    return explain_fill(reading.source, query.id)


@answers(q.ExplainOrder)
def order(reading: Reading, query: q.ExplainOrder) -> q.Explanation:
    return explain_order(reading.source, query.id, query.day)


@answers(q.ExplainTicket)
def ticket(reading: Reading, query: q.ExplainTicket) -> q.Explanation:
    return explain_ticket(reading.source, query.id, query.day)


@answers(q.ExplainTrade)
def trade(reading: Reading, query: q.ExplainTrade) -> q.Explanation:
    return explain_trade(reading.source, query.id)
