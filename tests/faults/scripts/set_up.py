"""The fields of commands about the floor, its members, its classes and decisions. `s` is the script."""

from tests.faults.model import DAY

METHODS = ("classic", "model", "spoke", "rotation", "size_pro_rata")
STAFF = {
    "S1": "specialist",
    "S2": "specialist",
    "BROKER": "floor_broker",
    "OBO": "book_official",
    "OFF1": "floor_official",
    "OFF2": "floor_official",
    "COM": "committee_member",
    "CHAIR": "committee_chair",
}
NEW_OFFICIALS = ("OFF3", "OFF4")
FIRMS = ("FA", "FB", "FC", "FD", "FE", "fa")
WHY = {"reason": "Simulated."}
OFFICIAL = {"by": "OFF1", **WHY}
AT_ONCE = {
    "guarantee": (10, 25, 50, 50),
    "step_up": (None, "0.05"),
    "book_match": (True, True, False),
    "ticks": (None, "all_penny", "standard", "standard"),
    "quote_seconds": (None, None, None, None, 30, 20_000),
    "disengage_size": (None, None, 15),
    "post": (None, None, None, "East", "West"),
    "crowd_rule": (None, None, "sequence", "parity"),
}


def officials(s):
    return {"approved_by": s.pick([["OFF1", "OFF2"]], ["OFF1", s.pick(["OFF1", *NEW_OFFICIALS])], rarely=0.2)}


def _official(s):
    return {"class": s.symbol, **OFFICIAL}


def _specialist(s):
    return {"class": s.symbol, "by": s.listing.specialist, **WHY}


def _chair(s):
    return {"class": s.symbol, "by": s.pick(["CHAIR", "COM"]), **WHY}


def _once(is_ready, who):
    """For a step that needs an earlier one, a class that has taken it. `is_ready` is a test, or the name of a flag."""

    def make(s):
        ready = [
            each
            for each in s.model.classes.values()
            if (is_ready(each) if callable(is_ready) else is_ready in (*each.flags, each.next_method))
        ]
        if ready:
            s.listing = s.pick(ready)
            s.symbol = s.listing.symbol
        return who(s)

    return make


def _either(s):
    return s.pick([_specialist, _official])(s)


disengage = _either
reengage = _once(lambda listing: listing.disengaged_by, _either)
halt, resume = _official, _once("halted", _official)
designate_enhanced = withdraw_enhanced = elect_model = _specialist
approve_enhanced, suspend_enhanced = _once("designated", _chair), _once("enhanced", _chair)
approve_model = deny_model = _once("elected", _chair)
request_opt_out = _once("model", _specialist)
permit_opt_out = deny_opt_out = _once("opting out", _chair)
recompute_units = _chair


def review_model(s):
    return {**_chair(s), "eligible": s.chance(0.8)}


def withdraw_request(s):
    fields = _once(lambda listing: listing.moves or listing.flags & {"elected", "opting out"}, _specialist)(s)
    return fields | {"decision": s.pick(["election", "opt_out"])}


def withdraw_decision(s):
    fields = _once(lambda listing: listing.moves or listing.method != listing.next_method, _chair)(s)
    latest = [decision for decision, *_ in s.listing.moves[-1:] if decision != "opt_out"] or ["settings"]
    return fields | {"decision": s.pick(latest, s.pick(["approval", "permit", "review", "settings"]), rarely=0.3)}


def consent(s):
    return {"class": s.symbol, "member": s.seat, "agree": s.chance(0.9), "by": s.pick([s.seat, "OFF2"])}


def set_floor(s):
    return s.pick(
        [
            {"time_zone": s.pick(["America/New_York", "America/Chicago", "Mars/Olympus"])},
            {"safeguards": s.chance(0.5)},
            {"hours": s.pick([None, None, ["02:00", "22:00"]], ["16:15", "09:30"])},
        ]
    )


def open_day(s):
    """Today, or the day after the last, which may be long past or still to come."""
    day = s.pick([s.today(), s.model.day + DAY], s.model.day + s.pick([2, 0, -1]) * DAY, rarely=0.2)
    while not s.model.is_trading_day(day) and s.chance(0.8):
        day += DAY
    return {"date": str(day), "seed": s.random.getrandbits(40)} | s.sometimes(0.3, **OFFICIAL)


def close_day(s):
    return s.sometimes(0.3, by=s.pick(["S1", "OBO"]))


def reopen_day(s):
    return OFFICIAL | officials(s)


def add_member(s):
    if s.chance(0.3):
        return {"id": s.pick(NEW_OFFICIALS), "firm": "EXCHANGE", "role": "floor_official", "by": "OFF1"}
    return {"id": f"M{s.random.randrange(30)}", "firm": s.pick(FIRMS), "role": "market_maker"}


def change_member(s):
    return {"member": s.maker(), "firm": s.pick(FIRMS), **OFFICIAL}


def remove_member(s):
    return {"member": s.pick([s.maker()], s.listing.specialist, rarely=0.4), **OFFICIAL}


def name_designee(s):
    return {"member": s.pick(["COM", "COM", None, "OFF1"]), "by": s.pick(["CHAIR", "COM"]), **WHY}


def set_passphrase(s):
    fields = {"member": s.pick(["CHAIR", "OFF2", s.maker()]), "passphrase": s.pick(["simulated"], "short", rarely=0.3)}
    return fields | s.sometimes(0.5, by=s.pick(["OFF1", "CHAIR"]))


def allow_fix(s):
    return {"comp_id": s.pick(["FEED", "COPY", "FÉED"]), "password": "simulated"}


def revoke_fix(s):
    return {"comp_id": s.pick(["FEED", "COPY"])}


def listing(s, symbol):
    makers = s.random.sample([f"M{n}" for n in range(8)], s.random.randint(1, 7))
    fields = {"class": symbol, "specialist": s.pick(["S1", "S2"]), "market_makers": makers}
    fields |= {
        "wedge": s.pick([1, 2, 5, 10]),
        "unit_contracts": s.pick([1, 1, 3]),
        "newcomers": s.pick(["carve", "add"]),
    }
    fields["review_days"], fields["trading_days"] = s.pick([(None, 1), (None, 1), (1, 1), (2, 1), (3, 3), (7, 7)])
    return fields | {name: s.pick(values) for name, values in AT_ONCE.items()} | s.sometimes(0.5, roots=[f"{symbol}W"])


def list_class(s):
    return {**listing(s, f"XY{s.random.randrange(8)}"), "method": s.pick(METHODS)}


def change_class(s):
    name, asked = s.pick(AT_ONCE), s.pick([s.listing.seats[:2], []])
    changes = [{name: s.pick(AT_ONCE[name])}] * 4 + [
        {"method": s.pick(METHODS)},
        {"portion": 10, "requested_by": asked},
    ]
    return _chair(s) | s.pick(changes)


def assign_member(s):
    return {**_official(s), "member": s.pick([s.maker(), s.maker(), "S2", "OBO"])}


def unassign_member(s):
    return {**_official(s), "member": s.pick([s.seat, s.maker()])}


def change_specialist(s):
    return {**_chair(s), "member": s.pick(["S1", "S2"], s.maker())}


def compel_sign_on(s):
    return _official(s) | officials(s)


release_sign_on = _once(lambda listing: listing.compelled is not None, compel_sign_on)


def _approval(s):
    approvers = s.pick([officials(s), {"approved_by": ["CHAIR"]}, {"approved_by": ["COM"]}])
    return {**approvers, **OFFICIAL, "grounds": "notice", "chair_unavailable": s.chance(0.8)}


def _exclusion(s, lacking):
    return {"id": s.pick([id for id, each in s.model.exclusions.items() if not each[lacking]], "X0")}


def exclude_quotes(s):
    request = {"market": s.pick("CP"), "requested_by": s.pick([s.listing.specialist], "S2")}
    return {"id": s.new_id("X", s.model.exclusions), "class": s.symbol, **request, **_approval(s)}


def restore_quotes(s):
    return _exclusion(s, "restored") | _approval(s)


def notify_market(s):
    return _exclusion(s, "notified") | OFFICIAL


def set_thresholds(s):
    return {"thresholds": {"pieces": s.random.randint(1, 9)}, **OFFICIAL}


def review_finding(s):
    return {"finding": f"split/class={s.symbol}/firm={s.pick(FIRMS)}", **OFFICIAL}


def make_key(s):
    return {}


def replace_key(s):
    return OFFICIAL | officials(s)
