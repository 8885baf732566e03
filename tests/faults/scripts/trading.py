"""The fields of commands about sign-ons, trades, quotes, orders and tickets. `s` is the script."""

from itertools import islice

from tests.faults.model import DAY
from tests.faults.scripts.set_up import OFFICIAL, WHY, officials

PRICES = ("0.95", "1.00", "1.05", "1.10", "1.15", "1.20", "1.25")
OFF_TICK, TOO_FINE, FAR = "1.12", "1.125", ("0.05", "0.50", "1.85", "2.50", "7.00")
SIDES = ("buy", "sell")


def _series(s):
    """Most trade in one series. The others are of a second strike, of a second root, or expire within days."""
    usual = f"{s.symbol}271217C00050000"
    if s.chance(0.75):
        return usual
    expiring = f"{s.symbol}{s.first_day + 6 * DAY:%y%m%d}P00050000"
    return s.pick([_second_series(s)] * 3 + [f"{s.symbol}W271217C00050000", expiring])


def _second_series(s):
    return f"{s.symbol}271217C00055000"


def _recent(entries, count=40):
    return list(islice(reversed(entries), count))


def sign_on(s):
    own_limit = s.sometimes(0.15, limit_contracts=s.random.randint(2, 20))
    own_limit |= s.sometimes(0.3 * bool(own_limit), limit_seconds=s.pick([5, 3600]))
    return {"class": s.symbol, "member": s.seat} | own_limit | s.sometimes(0.1, max_contracts=s.random.randint(1, 9))


def sign_off(s):
    return {"class": s.symbol, "member": s.seat} | s.sometimes(0.3, **WHY)


def show_units(s):
    return {"class": s.pick([s.symbol], "ZZZ")}


def _someone(s):
    return s.sometimes(0.5, by=s.pick([s.seat, s.seat, "BROKER", "OBO", s.listing.specialist]))


def trade(s):
    kinds = {"kind": s.pick(["agency"], "market_maker"), "in_person": s.chance(0.9)}
    late = s.sometimes(0.4, date=str(s.model.day - s.random.randrange(17) * DAY))
    terms = {"class": s.symbol, "member": s.seat, "contracts": s.pick([s.random.randint(1, 60)], 5000)}
    return {"id": s.new_id("T", s.model.trades), **terms, **kinds, **late, **_someone(s)}


def correct_trade(s):
    wrong = s.pick(_recent(s.model.trades.values()), {"id": "T0", "class": "XY0"})
    return {**trade(s), "replaces": wrong["id"], "class": wrong["class"], **WHY}


def void_trade(s):
    return {"id": s.pick(_recent(s.model.trades), "T0"), **WHY, **_someone(s)}


def confirm_trade(s):
    pending = (each["id"] for each in _recent(s.model.trades.values()) if each["pending"])
    return {
        "id": s.pick(pending, s.pick(_recent(s.model.trades), "T0")),
        "by": s.pick(["BROKER", "OBO", "S1", s.seat]),
        **WHY,
    }


reject_trade = confirm_trade


def _prices(s):
    """Now and then one side is missing, the market is narrow, or the quote is crossed."""
    if s.chance(2 * s.daring):
        return s.pick([sorted([s.price(), s.price()])], [s.price(), s.price()])
    return [s.pick([*PRICES[:3], *PRICES[:3], None]), s.pick(PRICES[4:])]


def _source(s):
    about = s.sometimes(0.3, market=s.pick("CP"))
    who = s.pick([{}, {"source": "ONE"}, {"source": "TWO"}], {"by": s.pick([s.listing.specialist], "OBO")}, rarely=0.15)
    return about | who | s.sometimes(0.05, valid_until=s.soon())


def list_series(s):
    return {**show_units(s), "series": [_series(s), _series(s)], **_someone(s)}


def quote(s):
    bid, ask = _prices(s)
    return {"series": _series(s), "bid": bid, "ask": ask, "firm": s.chance(0.93), **_source(s)}


def feed_quotes(s):
    return {"quotes": [[series, *_prices(s)] for series in dict.fromkeys([_series(s), _series(s)])], **_source(s)}


def withdraw_quotes(s):
    return {"source": s.pick(["ONE", "TWO"])} | s.sometimes(0.8, **show_units(s)) | s.sometimes(0.3, cancelled=True)


def check_time(s):
    return {}


def _order(s, prefix, used):
    size, account = s.pick([s.random.randint(1, 14)], 60), s.pick(["customer"], "broker_dealer")
    terms = {"series": _series(s), "side": s.pick(SIDES), "contracts": size, "account": account}
    return {"id": s.new_id(prefix, used), **terms}


def order(s):
    fields = _order(s, "O", s.model.audit.orders) | s.sometimes(0.4, limit=s.price())
    fields |= s.pick([{}, {}, {"source": "ONE"}, {"by": s.pick(["BROKER"], "S1")}]) | s.sometimes(
        0.05, facilitation=True
    )
    while s.chance(0.2):
        lasts = [{"good_till_cancelled": True}, {"immediate_or_cancel": True}, {"good_till": s.soon()}]
        lasts += [{"good_till": str(s.model.day + s.random.randint(-1, 4) * DAY)}]
        fields |= s.pick([*lasts, {"all_or_none": True}, {"min_contracts": s.random.randint(1, 8)}])
    return fields


def execute_order(s):
    return {"id": s.pick(s.aimed(s.model.audit.orders), "O0")}


def _asker(s):
    return s.pick([{}, {}, {}, {"source": s.pick(["ONE"], "TWO")}, {"by": s.pick(["BROKER", "S1", "OBO", s.seat])}])


def cancel_order(s):
    return execute_order(s) | WHY | _asker(s)


def replace_order(s):
    size, limit = {"contracts": s.random.randint(1, 14)}, {"limit": s.price()}
    fields = s.pick([size, limit, size | limit]) | s.sometimes(0.1, expect_open=s.random.randint(1, 14))
    return execute_order(s) | fields | _asker(s)


def book(s):
    own = s.sometimes(0.6, account=s.pick(["market_maker"], "customer"), member=s.seat)
    own |= s.sometimes(0.1, good_till=s.soon()) | _someone(s)
    return _order(s, "B", s.model.audit.bookings) | {"price": s.price()} | own


def unbook(s):
    return {"id": s.pick(s.aimed(s.model.audit.bookings), "B0")} | _asker(s)


def bust_fill(s):
    return {"id": max(1, len(s.model.fills) + s.random.randint(-12, 3)), **OFFICIAL}


def _others(s, id):
    return s.sometimes(0.2, also=[max(1, id + s.pick([-1, 1]))])


def challenge_fill(s):
    again = [id for id, rulings in s.model.rulings.items() if len(rulings) == 1]
    id = s.pick(again[-3:]) if again and s.chance(0.4) else max(1, len(s.model.fills) + s.random.randint(-6, 1))
    parties = s.model.audit.deals[id].parties if id in s.model.audit.deals else ()
    own = [each.member or each.sender for each in parties]
    return {"id": id, "by": s.pick([*own, *own, "COM", s.seat]), **WHY, **_others(s, id)}


def rule_on_challenge(s):
    id = s.pick(sorted(s.model.challenged - s.model.busted)[-4:], 1)
    judges = [each for each, member in s.model.members.items() if member["role"] == "floor_official"]
    first = [by for by, _ in s.model.rulings.get(id, ())]
    two = s.pick([[each for each in judges if each not in first][-2:]], judges[:2])
    ruling = {"id": id, "ruling": s.pick(["stand", "adjust", "adjust", "adjust", "bust"]), "approved_by": two, **WHY}
    theoretical = s.pick([*FAR, "0.80", "0.95", "1.45", "1.455", "2.00"])
    ruling |= s.sometimes(0.75 if id > s.model.old_fills else 1, theoretical=theoretical)
    return ruling | {"by": s.pick(judges, "COM")} | s.sometimes(0.15, price=s.price()) | _others(s, id)


def take_snapshot(s):
    return {"id": s.new_id("V"), "series": s.pick([_series(s), [f"{s.symbol}271217C00050000", _second_series(s)]])}


def _responses(s):
    members = s.random.sample(s.listing.seats, s.random.randint(1, len(s.listing.seats)))
    members = dict.fromkeys([s.seat] * s.chance(0.5) or members + [s.pick(s.model.ever_members)] * s.chance(0.1))
    bidders = [{"member": member} for member in members] + [{"customer": "Public"}] * s.chance(0.3)
    return [{**each, "contracts": s.random.randint(1, 30), "place": s.random.randint(1, 3)} for each in bidders]


def _leg(s, series):
    return {"series": series, "side": s.pick(SIDES), "price": s.pick(PRICES[2:6], s.price(), rarely=s.daring)}


def crowd_order(s):
    ticket = {"id": s.new_id("K"), "class": s.symbol, "rule": s.pick(["sequence", "collective", "parity"])}
    ticket |= {
        "responses": _responses(s),
        "contracts": s.random.randint(1, 12),
        "kind": s.pick(["agency"], "market_maker"),
    }
    ticket |= {"by": s.pick(["BROKER", s.listing.specialist, s.seat])} | s.sometimes(0.3, approved_by=["OFF1"], **WHY)
    snapshots = [id for id, (_, markets) in s.model.audit.snapshots.items() if next(iter(markets)).startswith(s.symbol)]
    if snapshots and s.chance(0.4):
        ticket["snapshot"] = s.pick(snapshots[-1:], "V0")
    kind, queued = s.random.random(), s.pick(s.aimed(s.model.audit.orders).values())
    if queued and kind < 0.4:
        size = s.pick([queued.contracts, ticket["contracts"]])
        return ticket | {"order": queued.id, "class": queued.symbol, "contracts": size, "price": s.price()}
    if kind < 0.65:
        return ticket | _leg(s, _series(s))
    if kind < 0.7:
        return ticket | {"series": _series(s), "price": s.price()}
    if kind < 0.85:
        every_series = (f"{s.symbol}271217C00050000", _second_series(s))
        return ticket | {"legs": [_leg(s, series) | {"ratio": s.random.randint(1, 4)} for series in every_series]}
    if s.chance(0.2):
        return ticket | {"contracts": 1500, "responses": [{"member": s.seat, "contracts": 1500}]}
    return ticket | {"book": s.random.randrange(4)}


def _ticket(s, state):
    found = s.pick((each for each in _recent(s.model.tickets.values()) if each["state"] == state), {"id": "K0"})
    if "class" in found:
        s.listing = s.model.classes[found["class"]]
    return {name: found[name] for name in ("id", "date") if name in found} | WHY


def dispute_ticket(s):
    return {**_ticket(s, "stands"), "by": s.seat}


def rule_on_dispute(s):
    ruling = _ticket(s, "disputed") | officials(s) | {"by": s.pick(["OBO", "OBO", "OFF1"])}
    return ruling | s.sometimes(0.6, responses=_responses(s))


def void_ticket(s):
    return _ticket(s, s.pick(["stands", "stands", "disputed", "void", "replaced"])) | OFFICIAL
