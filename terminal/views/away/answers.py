"""Give a member who steps away a pass, and count what has happened to them since."""

import hmac

from msgspec.structs import replace

from terminal.floor import events as e
from terminal.floor.floor import Floor
from terminal.journal.entries import decode_event
from terminal.views import queries as q
from terminal.views.reading import Reading, answers
from terminal.views.viewer import stored_hash

MOST_REMEMBERED = 500


class _Counted(dict[q.AwayPass, tuple[int, int]]):
    """For each pass, the last fill that was looked at and the count so far. So each fill is read once."""


def _proof(given: q.AwayPass, hashed: str) -> str:
    """Keyed as a login's proof is. That one's text has a line break and this has none, so neither is the other."""
    text = ascii(("away", given.member, str(given.day), given.after_fill, given.after_entry))
    return hmac.new(hashed.encode(), text.encode(), "sha256").hexdigest()


@answers(q.GetAwayPass)
def get_away_pass(reading: Reading, query: q.GetAwayPass) -> q.AwayPass | None:
    user, entry = reading.user or "", reading.records.head()[0]

    def issue(floor: Floor) -> q.AwayPass | None:
        state, hashed = floor.state, stored_hash(floor, user)
        if not (hashed and state.is_open and state.day and any(c.is_assigned(user) for c in state.classes.values())):
            return None
        unsigned = q.AwayPass(user, state.day, state.fills, entry, "")
        return replace(unsigned, proof=_proof(unsigned, hashed))

    return reading.inspect(issue)


@answers(q.CountWhileAway)
def count_while_away(reading: Reading, query: q.CountWhileAway) -> q.AwayCount | None:
    given, member = query.away_pass, query.away_pass.member

    def admit(floor: Floor) -> tuple[int, _Counted] | None:
        hashed, state = stored_hash(floor, member), floor.state
        if not (hashed and state.day == given.day):
            return None
        if not hmac.compare_digest(given.proof.encode(), _proof(given, hashed).encode()):
            return None
        return sum(member in each.today.signed_on for each in state.classes.values()), floor.caches.get(_Counted)

    if (admitted := reading.inspect(admit)) is None:
        return None
    (classes_on, counted), records = admitted, reading.records
    looked_at, fills = counted.get(given, (given.after_fill, 0))
    latest = max(looked_at, records.last_fill_id())
    count = "SELECT count(*) FROM fills WHERE id > ? AND id <= ? AND ? IN (member, order_member)"
    fills += records.of_day(given.day).value(count, looked_at, latest, member)
    if len(counted) >= MOST_REMEMBERED:
        counted.clear()
    counted[given] = (latest, fills)
    rows = records.rows("SELECT details FROM decisions WHERE kind = 'fill_busted' AND entry > ?", [given.after_entry])
    busted = (event.fill for row in rows if isinstance(event := decode_event(row["details"]), e.FillBusted))
    return q.AwayCount(classes_on, fills, sum(member in (fill.member, fill.order_member) for fill in busted))
