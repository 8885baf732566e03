"""A holder's own trades, and which of them a review takes in."""

from datetime import date

from terminal.floor.scope import Scope
from terminal.journal.records import Records, Row
from terminal.rules.methods import METHODS
from terminal.rules.review import Review, Standing


def period_entry(records: Records, option_class: str, through: int) -> int:
    """The entry that fixed the ratios in force at entry `through`."""
    query = "SELECT max(entry) FROM periods WHERE class = ? AND entry <= ?"
    return int(records.value(query, option_class, through))


def standing_of(review: Review, holder: str) -> Standing | None:
    return next((standing for standing in review.standings if standing.holder == holder), None)


def takes_in(review: Review, holder: str, day: date) -> bool:
    """Whether the holder's counting trades of this date are in the review."""
    standing = standing_of(review, holder)
    if standing and standing.days:
        return day in standing.days
    return review.review_from <= day <= review.review_to


def holder_trades(
    records: Records, scope: Scope, option_class: str, method: str, holder: str, first: date, last: date
) -> list[Row]:
    """Rows of `trades`, oldest first, whether or not they count. `date` is a date."""
    visible, values = scope.where()
    rows = records.rows(
        f"SELECT * FROM trades WHERE class = ? AND date BETWEEN ? AND ? AND {visible} "
        f"AND {'firm' if METHODS[method].pools_firms else 'member'} = ? ORDER BY date, n",
        [option_class, str(first), str(last), *values, holder],
    )
    return [{**row, "date": date.fromisoformat(row["date"])} for row in rows]
