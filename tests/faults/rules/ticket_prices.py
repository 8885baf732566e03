"""The model's view of a ticket's prices. Each is a series, a side or None, and a Decimal."""

from tests.faults.model import need
from tests.support.audit import principles
from tests.support.audit.book import CENT, NOTHING, OTHER, SIGN, Market, Order, cost


def judge(model, command, prices, queued):
    """Refuses prices that are not allowed, and says whether they are all at our own quote."""
    audit = model.audit
    need(not any(price % CENT for _, _, price in prices))
    markets = {series: audit.market(series) for series, _, _ in prices}

    def faults(markets):
        is_outside = any(markets[series].is_outside_ours(price) for series, _, price in prices)
        return is_outside, any(markets[series].is_through_away(price) for series, _, price in prices)

    if queued:
        markets[queued.series] = audit.scene(queued.series).seen_by(queued).market
    if id := command.get("snapshot"):
        need(id in audit.snapshots and markets.keys() <= audit.snapshots[id][1].keys())
        then = {series: audit.snapshot_market(id, series, now) for series, now in markets.items()}
        if all(then.values()):
            markets = min(then, markets, key=faults)
    is_outside, is_through = faults(markets)
    need(not is_outside)
    if is_through or ("legs" not in command and prices[0][1] and _needs_approval(audit, command, *prices[0], queued)):
        need(is_approved(model, command))
    return all(
        any(cost(each, price) == markets[series].ours[each] for each in ([side] if side else SIGN))
        for series, side, price in prices
    )


def is_approved(model, command):
    """Refuses an approval by an official whose own firm is on the ticket."""
    parties = [each.get("member") for each in command["responses"]] + [command["by"]] * (command["kind"] != "agency")
    for approver in command.get("approved_by", ()):
        need(model.role(approver) == "floor_official" and "reason" in command)
        need(not any(model.audit.are_colleagues(approver, party) for party in parties))
    return "approved_by" in command


def is_taken_from_the_wheel(scene, queued, price):
    return scene.is_wheel_order(queued) and not principles.betters_everyone(scene, queued, price)


def _needs_approval(audit, command, series, side, price, queued):
    scene, size = audit.scene(series), command["contracts"]
    order = Order("", command["class"], series, side, size, queued.size if queued else size, "customer", None, 0)
    swept = scene.ahead_of_crowd(order, price).from_book
    only_lost = scene._replace(market=Market(*[dict.fromkeys(SIGN, NOTHING)] * 2))
    parties = [(resting, its) for resting, _, its in swept] + [(queued, price)] * bool(queued)
    if any(only_lost.seen_by(party).market.is_through_away(its) for party, its in parties):
        return True
    scene = scene.seen_by(queued) if queued else scene
    is_picked = any(scene.takes_from_the_wheel(queued, resting, its) for resting, _, its in swept)
    if is_picked and not audit.is_for_the_public(command):
        return True
    if principles.passed_by_ticket(scene, side, swept[0][2] if swept else price, queued):
        return True
    if not queued:
        return False
    if scene.is_far_from_the_other_side(queued, price):
        return True
    if queued.limit is None and scene.market.best(side) == NOTHING and not scene.resting[OTHER[side]]:
        return True
    if cost(side, price) > scene.most(queued, queued.first_price or (swept and swept[0][2])):
        return True
    return is_taken_from_the_wheel(scene, queued, price) and not scene.is_off


def _booked(model, series):
    return [order for order in model.audit.scene(series).waiting if order.rests]


def require_legs_clear_the_book(model, prices, ratios):
    for series, _, price in prices:
        need(all(cost(OTHER[o.side], o.limit) >= cost(OTHER[o.side], price) for o in _booked(model, series)))
    at_a_customers = [
        any(order.limit == price and order.account == "customer" for order in _booked(model, series))
        for series, _, price in prices
    ]
    need(not (any if max(ratios) > 3 * min(ratios) else all)(at_a_customers))
