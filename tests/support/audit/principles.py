"""The six principles, each as a test of what happened. None asks which command was used to bring it about.

Each is given the floor as it was just before an event, and that event.
"""

from datetime import date
from decimal import Decimal

from tests.support.audit.book import CENT, NOTHING, OTHER, cost, market_of
from tests.support.audit.following import OFFICIALS, SUPERVISORS

HUGE_TRADE = 1000


class Breach(AssertionError):
    pass


def hold(floor, event):
    for number, principle in PRINCIPLES.get(event["event"], ()):
        try:
            principle(floor, event)
        except AssertionError as error:
            raise Breach(f"Principle {number} is broken: {error}\n{event}") from error
        floor.seen["principle", number] += 1


PRINCIPLES = {}


def principle(number, *event_names):
    def register(check):
        for name in event_names:
            PRINCIPLES.setdefault(name, []).append((number, check))
        return check

    return register


# 1. Only its owner speaks for an order or a quote.


def speaks_for(floor, order):
    return floor.is_trusted(floor.by) or floor.are_colleagues(floor.by, order.member or order.by)


def may_cancel(floor, order):
    is_its_specialist = floor.by == floor.classes[order.symbol].specialist and not order.is_booking
    return speaks_for(floor, order) or (is_its_specialist and floor.scene(order.series).needs_a_person(order))


def may_quote(floor, series, market):
    if floor.is_trusted(floor.by):
        return True
    listing, standing = floor.classes[floor.class_of(series)], market and floor.quotes[series].get(market)
    shown = market_of({market: standing} if standing else {}, (), floor.at, listing.settings.get("quote_seconds"))
    if min(shown.away.values()) < NOTHING:
        is_free = floor.are_colleagues(floor.by, standing.by)
    else:
        is_free = all(lost != market for lost, _ in floor.holds_in(series))
    return is_free and floor.by == listing.specialist


@principle(1, "order_received", "booked", "order_replaced", "quoted")
def the_record_says_by_whom(floor, event):
    assert event.get("by") == floor.by, "the record names someone else"


@principle(1, "booked")
def a_booking_is_its_members_own(floor, event):
    if member := event["member"]:
        assert floor.is_trusted(floor.by) or floor.are_colleagues(floor.by, member), "a booking in a rival's name"
        assert event["account"] != "customer", "a member has a customer's priority"
        assert event["account"] != "market_maker" or member in floor.classes[event["class"]].seats, (
            "a quote in a class that is not theirs"
        )


@principle(1, "order_replaced")
def only_the_sender_replaces(floor, event):
    assert speaks_for(floor, floor.orders[event["order"]]), "another firm's order was changed"


@principle(1, "order_cancelled", "unbooked")
def only_the_owner_cancels(floor, event):
    if event["cause"] == "request":
        order = floor.orders[event["order"]] if "order" in event else floor.bookings[event["id"]]
        assert may_cancel(floor, order), "another firm's order was taken out"
        assert event.get("by") == floor.by, "the record names someone else"


@principle(1, "quoted", "feed_quote")
def nobody_changes_anothers_quote(floor, event):
    assert may_quote(floor, event["series"], event["market"]), "a quote that someone else entered was changed"


@principle(1, "trade_voided")
def only_an_official_voids_a_rivals_trade(floor, event):
    trade = floor.trades[event["id"]]
    is_own = floor.by == trade["member"] or floor.firms.get(floor.by) == trade["firm"].upper()
    assert is_own or floor.is_trusted(floor.by), "another firm's trade was voided"


@principle(1, "fill_busted")
def only_a_supervisor_busts(floor, event):
    is_ruling = floor.command["do"] == "rule_on_dispute"
    assert floor.roles[floor.by] in (OFFICIALS if is_ruling else SUPERVISORS), "a fill was busted by a trader"


@principle(1, "fill")
def a_fill_says_who_answers_for_each_side(floor, fill):
    if fill["basis"] == "ruling":
        return
    order, resting = floor.order_of(fill), floor.resting_of(fill)
    if not (order and order.member):
        sender = (order.by, order.source) if order else (floor.by, None)
        assert (fill.get("order_by"), fill.get("order_source")) == sender, "the order's side is not its sender's"
    if order and order.member:
        assert fill.get("order_member") == order.member, "the order's side is not its member's"
    if not fill["member"]:
        sender = (resting.by, resting.source) if resting else (floor.by, None)
        assert (fill.get("against_by"), fill.get("against_source")) == sender, "nobody answers for the other side"


# 2. A customer's small order belongs to the wheel.


def betters_everyone(scene, order, price):
    booked = [cost(order.side, each.limit) for each in scene.resting[OTHER[order.side]][:1]]
    return cost(order.side, price) < min([scene.seen_by(order).market.best(order.side), *booked]) < NOTHING


@principle(2, "crowd_ticket")
def a_ticket_takes_a_wheel_order_only_at_a_better_price(floor, ticket):
    if ticket["order"] and not ticket["replaces"]:
        order = floor.orders[ticket["order"]]
        scene = floor.scene(order.series)
        is_allowed = floor.is_approved or betters_everyone(scene, order, Decimal(ticket["price"]))
        floor.earns_nothing = scene.is_wheel_order(order) and not is_allowed
        assert not floor.earns_nothing or scene.is_off, "a ticket took an order from the wheel"


@principle(2, "trade_recorded")
def turning_auto_x_off_earns_no_units(floor, trade):
    assert not (floor.earns_nothing and (trade["counts"] or trade["pending"])), "it earned units while AUTO-X was off"


@principle(2, "fill")
def nobody_picks_a_wheel_order_out_of_the_book(floor, fill):
    is_picked = floor.is_by_hand and not (floor.is_approved or floor.is_for_the_public(floor.command))
    if is_picked and (resting := floor.resting_of(fill)):
        scene, price, order = floor.scene(fill["series"]), Decimal(fill["price"]), floor.order_of(fill)
        scene = scene.seen_by(order) if order else scene
        assert not scene.takes_from_the_wheel(order, resting, price), "a person gave a wheel order to a professional"


# 3. Nobody trades at a price that the market does not support.


@principle(3, "fill")
def the_market_supports_the_price(floor, fill):
    if fill["basis"] == "ruling":
        return
    series, side, price = fill["series"], fill["side"], Decimal(fill["price"])
    listing, market, order = floor.classes[fill["class"]], floor.market(series), floor.order_of(fill)
    assert floor.is_open and not floor.is_day_over() and not listing.is_halted, "nothing may execute now"
    assert not price % CENT, "the price is finer than a cent"
    markets = [market]
    if floor.ticket and floor.ticket["snapshot"]:
        markets += filter(None, [floor.snapshot_market(floor.ticket["snapshot"], series, market)])
    if listing.has_wheel or (floor.ticket and not fill.get("against")):
        assert not all(each.is_outside_ours(price) for each in markets), "the price is outside our own quote"
    if floor.is_approved and floor.ticket:
        return
    assert not all(each.is_through_away(price) for each in markets), "the price is through another market"
    for each in filter(None, (order, floor.resting_of(fill))):
        is_held = any(cost(each.side, price) > lost for lost in each.waited_for.values())
        assert not is_held, "losing a feed let an order trade through its last price"
    if order and order.limit is None:
        assert cost(side, price) <= floor.scene(series).most(order, order.first_price), "a market order swept too far"
        assert floor.is_by_hand or not (listing.has_wheel and market.is_wide()), "a market order met a wide market"


@principle(3, "crowd_ticket")
def a_market_order_needs_a_price_to_go_by(floor, ticket):
    order = ticket["order"] and not ticket["replaces"] and floor.orders[ticket["order"]]
    if order and order.limit is None and not floor.is_approved:
        scene = floor.scene(order.series).seen_by(order)
        assert scene.market.best(order.side) < NOTHING or scene.resting[OTHER[order.side]], "nobody had a price"


@principle(3, "quoted", "booked", "order_received")
def no_price_of_ours_is_finer_than_a_cent(floor, event):
    prices = () if event.get("market") else (event.get(name) for name in ("bid", "ask", "price", "limit"))
    assert not any(Decimal(price) % CENT for price in prices if price), "the price is finer than a cent"


@principle(3, "halt_done")
def a_halt_ends_members_bookings(floor, event):
    assert not any(each.member and each.symbol == event["class"] for each in floor.bookings.values()), "one stands"


# 4. Nothing goes ahead of a better price, or of a customer at the same price.


def outbids(order, price, is_customer=False):
    its, other = cost(order.side, order.limit), cost(order.side, price)
    return its > other or (its == other and order.account == "customer" and not is_customer)


def passed_by_ticket(scene, side, price, queued):
    """The booked orders on a ticket's own side that it would go ahead of."""
    ahead = scene.ahead_of(queued, price) if queued else scene.resting[side]
    return [each for each in ahead if each.rests and outbids(each, price)]


@principle(4, "fill")
def nothing_is_passed_on_either_side(floor, fill):
    if fill["basis"] == "ruling":
        return
    scene, side, price = floor.scene(fill["series"]), fill["side"], Decimal(fill["price"])
    order, resting, ticket = floor.order_of(fill), floor.resting_of(fill), floor.ticket
    if ticket and ticket["legs"]:  # A leg may join a customer's price.
        passed = [each for each in scene.waiting if each.rests and outbids(each, price, True)]
    else:
        taken = (resting.limit, resting.account == "customer") if resting else (price,)
        passed = [each for each in scene.resting[OTHER[side]] if outbids(each, *taken)]
        if ticket:
            passed += [] if floor.is_approved else passed_by_ticket(scene, side, price, order)
        elif floor.is_by_hand:
            passed += scene.ahead_of(order, price)
        elif resting:
            passed += [each for each in scene.resting[side] if outbids(each, order.limit, order.account == "customer")]
    assert not passed, f"the fill passes {passed}"
    floor.seen["customers not passed"] += sum(each.account == "customer" for each in scene.resting[OTHER[side]])


@principle(4, "fill")
def a_firms_quotes_never_trade_with_each_other(floor, fill):
    order, resting = floor.order_of(fill), floor.resting_of(fill)
    assert not (order and resting and floor.are_colleagues(order.member, resting.member)), "a firm traded with itself"


# 5. Units need a second firm.


def is_witness(floor, by, trade):
    role, listing = floor.roles[by], floor.classes[trade["class"]]
    may_witness = role in OFFICIALS or role == "floor_broker" or by == listing.specialist
    return may_witness and floor.firms[by] not in (floor.firms[trade["member"]], trade["firm"].upper())


def is_in_an_absent_rivals_name(floor, by, trade):
    is_rivals = floor.has_seat(by, trade["class"]) and not floor.are_colleagues(by, trade["member"])
    is_absent = (trade["class"], trade["member"], trade["date"]) not in floor.were_on
    return is_rivals and is_absent


@principle(5, "trade_recorded")
def a_trade_counts_only_on_a_second_firms_word(floor, trade):
    assert date.fromisoformat(trade["date"]).weekday() < 5 or trade["date"] in floor.opened, "not a trading day"
    if not trade["counts"] or floor.by is None:
        return
    order = floor.ticket_order if floor.ticket and floor.ticket["order"] and not floor.ticket["replaces"] else None
    is_anothers_order = order and not floor.are_colleagues(order.by, trade["member"])
    assert is_anothers_order or is_witness(floor, floor.by, trade), "no second firm saw it"
    assert not is_in_an_absent_rivals_name(floor, floor.by, trade), "it is in the name of a rival who was not there"
    if trade["contracts"] >= HUGE_TRADE and not (order and not floor.has_seat(order.by, trade["class"])):
        assert floor.is_trusted(floor.by) and is_witness(floor, floor.by, trade), "no official saw so large a trade"


@principle(5, "trade_confirmed")
def only_a_second_firm_confirms(floor, event):
    trade = floor.trades[event["id"]]
    is_the_members_firm = floor.firms[floor.by] in (floor.firms[trade["member"]], trade["firm"].upper())
    if trade.get("awaits") == "own_firm":
        assert floor.is_trusted(floor.by) or is_the_members_firm, "a rival confirmed it in their name"
        assert not floor.are_colleagues(floor.by, trade["by"]), "one firm both entered and confirmed it"
    else:
        assert is_witness(floor, floor.by, trade), "no second firm saw it"
    assert trade.get("awaits") != "official" or floor.is_trusted(floor.by), "no official saw so large a trade"


# 6. Drastic things need the right people, and two means two.


@principle(6, "day_reopened", "sign_on_compelled", "sign_on_released", "dispute_ruled")
def two_means_two(floor, event):
    approvers = event["approved_by"]
    if event["event"] != "dispute_ruled" or len(approvers) > 1:
        assert floor.are_two(approvers), "one person approved twice"
        assert all(floor.roles[each] in SUPERVISORS for each in approvers), "an approver is no supervisor"


@principle(6, "quotes_excluded", "quotes_restored")
def two_officials_stand_in_for_the_chair(floor, event):
    if all(floor.roles[each] == "floor_official" for each in event["approved_by"]):
        assert floor.are_two(event["approved_by"]) and event["chair_unavailable"], "one person approved twice"


@principle(6, "class_changed")
def a_larger_portion_was_asked_for(floor, event):
    listing, settings = floor.classes[event["class"]], event["next_settings"]
    usual = 2 if settings["guarantee"] <= 10 else 5 if settings["guarantee"] <= 25 else 10
    if "portion" in event["changed"] and (settings["portion"] or 0) > max(usual, listing.next_settings["portion"] or 0):
        asked = set(event["requested_by"])
        assert listing.specialist in asked and asked & set(listing.makers), "nobody asked for the larger portion"


@principle(6, "day_opened")
def no_day_opens_ahead_of_its_date(floor, event):
    today = floor.local_time(min(floor.at, floor.now or floor.at)).date()
    assert date.fromisoformat(event["date"]) <= today, "a day opened ahead of its date"


@principle(6, "day_closed")
def a_specialist_closes_only_a_floor_of_their_own(floor, event):
    specialists = {listing.specialist for listing in floor.classes.values()}
    assert floor.is_trusted(floor.by) or specialists <= {floor.by}, "a specialist closed the others' day"


@principle(6, "reengaged")
def only_a_supervisor_lifts_a_supervisors_disengagement(floor, event):
    stop = floor.classes[event["class"]].stops[event["cause"]]
    if event["cause"] == "decision" and floor.roles[stop["by"]] in SUPERVISORS:
        assert floor.roles[floor.by] in SUPERVISORS, "a supervisor was overruled"


@principle(6, "member_changed")
def nobody_promotes_themselves_or_picks_their_colleagues(floor, event):
    member, firms = event["member"], {floor.firms[event["member"]], event["firm"].upper()}
    assert member != floor.by or event["role"] == floor.roles[member], "they changed their own role"
    assert len(firms) == 1 or floor.firms[floor.by] not in firms, "they moved someone into or out of their own firm"


@principle(6, "command")
def the_time_and_the_draw_are_the_floors(floor, event):
    if floor.with_passphrase and floor.by:
        assert not floor.command.keys() & {"at", "seed"}, "a member chose the time or the seed"
