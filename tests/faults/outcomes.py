"""Take acknowledged events into the model. It does not say whose turn it is, but holds each holder to its due."""

from itertools import takewhile

OLD_DEFAULTS = {"book_match": False, "ticks": None}


def named(events, name):
    return [event for event in events if event["event"] == name]


def contracts(events):
    return sum(event["contracts"] for event in events)


def take_in(model, events, *, release=None):
    """What an earlier `release` recorded stands, whatever today's rules would say."""
    for event in events:
        match event["event"]:
            case "trade_recorded":
                assert event["id"] not in model.trades
                model.trades[event["id"]] = dict(event)
            case "crowd_ticket":
                _take_in_ticket(model, event, events)
            case "fill":
                _take_in_fill(model, event, release == 1)
            case "signed_off" if event["cause"] == "limit":
                model.listing(event).on.remove(event["member"])
            case "class_closed" if model.listing(event).earns_units:
                model.listing(event).dues.check_close(event["entitlements"])
            case "trade_voided" | "trade_rejected":
                assert event["id"] in model.void
            case "fill_busted" if release:
                model.busted.add(event["fill"]["id"])
            case "class_listed" if release:
                model.listing(event).settings |= {
                    name: event["settings"].get(name, old) for name, old in OLD_DEFAULTS.items()
                }
            case "fill_busted":
                assert event["fill"]["id"] in model.busted


def _take_in_ticket(model, ticket, events):
    """A ruling's ticket keeps the crowd, and the fills from the book, of the one that it replaces."""
    its_own = takewhile(lambda event: event["event"] != "order_woke", events)
    from_book = [event["id"] for event in its_own if "against" in event]
    first = model.tickets.get((ticket["date"], ticket["replaces"]))
    kept = {name: first[name] for name in ("seats", "from_book")} if first else {}
    own = {"state": "stands", "seats": model.listing(ticket).seats, "from_book": from_book, "gone": 0}
    model.tickets[ticket["date"], ticket["id"]] = {"earns": True} | ticket | own | kept


def _take_in_fill(model, fill, is_release_1):
    assert fill["id"] == len(model.fills) + 1 and fill["contracts"] > 0
    if fill["member"] and fill["method"] != "crowd":  # A ticket's fill goes to the firm that its trade does.
        assert fill["firm"] == model.members[fill["member"]]["firm"]
    model.fills.append(fill)
    if "turn" in fill and (listing := model.listing(fill)).earns_units:
        if is_release_1:
            listing.dues.note_release_1(model.units_on(listing), fill)
        else:
            listing.dues.check_fill(listing, model.units_on(listing), fill)
