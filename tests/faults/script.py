"""Make up commands. Values come from small pools, so that many are valid, and the others wrong in some near way."""

from collections import Counter
from datetime import timedelta

from tests.faults.model import DAY, is_trading_day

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
FIRMS = ("FA", "FB", "FC", "FD", "FE")
PRICES = ("0.95", "1.00", "1.05", "1.10", "1.15", "1.20", "1.25")
AWKWARD_TIMES = ("2026-03-08T01:59:59", "2026-03-08T02:30:00", "2026-03-08T03:00:00", "2026-11-01T01:30:00")
OFTEN = {"order": 90, "quote": 25, "sign_on": 25, "trade": 12, "sign_off": 5, "crowd_order": 5, "book": 5, "unbook": 4}
OFTEN |= {"execute_order": 4, "reengage": 4, "show_units": 3, "consent": 4, "dispute_ticket": 2, "rule_on_dispute": 2}
OFTEN |= {"close_day": 0.5, "list_class": 0.3, "change_specialist": 0.3, "remove_member": 0.3}


class Script:
    def __init__(self, random, model, first_day):
        self.random, self.model, self.first_day = random, model, first_day
        self.numbers = Counter()

    def setting_up(self):
        for id, role in (STAFF | {f"M{n}": "market_maker" for n in range(8)}).items():
            yield {"do": "add_member", "id": id, "firm": self.pick(FIRMS), "role": role}
        for number, method in enumerate(METHODS):
            yield {"do": "list_class", **self._listing(), "class": f"XY{number}", "method": method}
        yield {"do": "open_day", "date": str(self.first_day), "seed": self.random.getrandbits(40)}

    def command(self):
        choices = self.choices()
        weights = OFTEN | ({} if self.model.is_open else {"open_day": 60, "close_day": 5})
        [name] = self.random.choices(list(choices), [weights.get(name, 1) for name in choices])
        command = {"do": name, **choices[name]()} | self.sometimes(0.05, at=self.pick(AWKWARD_TIMES))
        if "by" in command and self.chance(0.1):
            command["by"] = self.pick([*self.model.members, "NOBODY", None])
        return command

    def chance(self, probability):
        return self.random.random() < probability

    def sometimes(self, probability, **fields):
        return fields if self.chance(probability) else {}

    def pick(self, likely, otherwise=None):
        likely = list(likely)
        return otherwise if not likely or (otherwise and self.chance(0.08)) else self.random.choice(likely)

    def new_id(self, prefix, used=()):
        """Now and then an old one, or the last one again, which may be in the same commit."""
        if not self.chance(0.06):
            self.numbers[prefix] += 1
        return self.pick(used) if used and self.chance(0.04) else f"{prefix}{self.numbers[prefix] + 1}"

    def makers(self):
        return [id for id, member in self.model.members.items() if member["role"] == "market_maker"]

    def choices(self):
        """How to make each command's fields."""
        model, pick, sometimes, random = self.model, self.pick, self.sometimes, self.random
        symbol, maker = pick(model.classes, "ZZZ"), pick(self.makers(), "M0")
        listing = model.classes.get(symbol) or model.classes["XY0"]
        seat, on, why = pick(listing.seats, maker), {"class": symbol}, {"reason": "Simulated."}
        specialist, chair = {"by": listing.specialist, **why}, {"by": pick(["CHAIR", "COM"]), **why}
        official = {"by": "OFF1", **why}
        officials = {"approved_by": pick([["OFF1", "OFF2"]], ["OFF1", "OFF1"])}
        approval = pick([officials, {"approved_by": ["CHAIR"]}, {"approved_by": ["COM"]}])
        approval = {**approval, **official, "grounds": "notice", "chair_unavailable": self.chance(0.8)}
        series = {"series": f"{symbol}271217C000{pick([50, 50, 55])}000"}

        def on_class(flag, who):
            """For a step that needs an earlier one, a class that has taken it."""
            ready = [each for each, other in model.classes.items() if flag in (*other.flags, other.next_method)]
            chosen = pick(ready) or symbol
            by = {"by": model.classes[chosen].specialist} if who is specialist and ready else {}
            return lambda: {"class": chosen, **who, **by}

        def exclusion(mark):
            return {"id": pick([id for id, each in model.exclusions.items() if not each[mark]], "X0")}

        def ticket(state):
            return {"id": pick([id for id, each in model.tickets.items() if each["state"] == state], "K0")}

        return {
            "set_floor": lambda: {"time_zone": pick(["America/New_York", "America/Chicago", "Mars/Olympus"])},
            "add_member": lambda: {"id": f"M{random.randrange(30)}", "firm": pick(FIRMS), "role": "market_maker"},
            "change_member": lambda: {"member": maker, "firm": pick(FIRMS), **official},
            "remove_member": lambda: {"member": pick([maker], listing.specialist), **official},
            "name_designee": lambda: {"member": pick(["COM", "COM", None, "OFF1"]), **chair},
            "set_passphrase": lambda: {"member": pick(["CHAIR", maker]), "passphrase": pick(["simulated", "short"])},
            "allow_fix": lambda: {"comp_id": pick(["FEED", "COPY", "FÉED"]), "password": "simulated"},
            "revoke_fix": lambda: {"comp_id": pick(["FEED", "COPY"])},
            "list_class": lambda: {"class": f"XY{random.randrange(8)}", "method": pick(METHODS), **self._listing()},
            "change_class": lambda: on | chair | pick([{"guarantee": pick([10, 25, 50])}, {"method": pick(METHODS)}]),
            "assign_member": lambda: {**on, "member": pick([maker, maker, "S2", "OBO"]), **official},
            "unassign_member": lambda: {**on, "member": pick([seat, maker]), **official},
            "change_specialist": lambda: {**on, "member": pick(["S1", "S2"], maker), **chair},
            "compel_sign_on": lambda: on | official | officials,
            "release_sign_on": lambda: on | official | officials,
            "exclude_quotes": lambda: on | approval | self._exclusion(listing),
            "restore_quotes": lambda: exclusion("restored") | approval,
            "notify_market": lambda: exclusion("notified") | official,
            "disengage": lambda: on | specialist,
            "reengage": on_class("disengaged", specialist),
            "designate_enhanced": lambda: on | specialist,
            "withdraw_enhanced": lambda: on | specialist,
            "consent": lambda: {**on, "member": seat, "agree": self.chance(0.9), "by": pick([seat, "OFF2"])},
            "approve_enhanced": on_class("designated", chair),
            "suspend_enhanced": on_class("enhanced", chair),
            "elect_model": lambda: on | specialist,
            "approve_model": on_class("elected", chair),
            "deny_model": on_class("elected", chair),
            "request_opt_out": on_class("model", specialist),
            "permit_opt_out": on_class("opting out", chair),
            "deny_opt_out": on_class("opting out", chair),
            "review_model": lambda: {**on, **chair, "eligible": self.chance(0.8)},
            "recompute_units": lambda: on | chair,
            "open_day": lambda: {"date": str(self._next_day()), "seed": random.getrandbits(40)},
            "close_day": dict,
            "sign_on": lambda: {**on, "member": seat} | sometimes(0.1, max_contracts=random.randint(1, 9)),
            "sign_off": lambda: {**on, "member": seat} | sometimes(0.5, **why),
            "show_units": lambda: on,
            "trade": lambda: on | self._trade(seat),
            "correct_trade": lambda: self._correction(seat) | why,
            "void_trade": lambda: {"id": pick(model.trades, "T0"), **why},
            "quote": lambda: series | self._quote() | sometimes(0.25, market=pick("CP"), firm=self.chance(0.8)),
            "order": lambda: series | self._order("O", model.queue) | sometimes(0.2, limit=pick(PRICES)),
            "book": lambda: series | self._order("B", model.book) | self._booking(seat),
            "unbook": lambda: {"id": pick(model.book, "B0")},
            "execute_order": lambda: {"id": pick(model.queue, "O0")},
            "cancel_order": lambda: {"id": pick(model.queue, "O0"), **why},
            "bust_fill": lambda: {"id": max(1, len(model.fills) + random.randint(-12, 3)), **official},
            "crowd_order": lambda: on | self._ticket(listing),
            "dispute_ticket": lambda: ticket("stands") | why | {"by": seat},
            "rule_on_dispute": lambda: ticket("disputed") | why | officials | self._ruling(listing),
        }

    def _listing(self):
        makers = self.random.sample([f"M{n}" for n in range(8)], self.random.randint(1, 7))
        seats = {"specialist": self.pick(["S1", "S2"]), "market_makers": makers}
        sizes = {
            "wedge": self.pick([1, 2, 5, 10]),
            "unit_contracts": self.pick([1, 1, 3]),
            "guarantee": self.pick([10, 50]),
        }
        sizes["review_days"], sizes["trading_days"] = self.pick([(None, 1), (None, 1), (1, 1), (2, 1), (3, 3), (7, 7)])
        return {**seats, **sizes, "step_up": self.pick([None, "0.05"]), "newcomers": self.pick(["carve", "add"])}

    def _next_day(self):
        day = self.model.day + self.pick([1, 1, 1, 1, 2, 0, -1]) * DAY
        while not is_trading_day(day) and self.chance(0.9):
            day += DAY
        return day

    def _exclusion(self, listing):
        id = self.new_id("X", self.model.exclusions)
        return {"id": id, "market": self.pick("CP"), "requested_by": self.pick([listing.specialist], "S2")}

    def _trade(self, member):
        kinds = {"kind": self.pick(["agency"], "market_maker"), "in_person": self.chance(0.9)}
        late = self.sometimes(0.4, date=str(self.model.day - timedelta(days=self.random.randrange(17))))
        size = self.pick([self.random.randint(1, 60)], 5000)
        return {"id": self.new_id("T", self.model.trades), "member": member, "contracts": size, **kinds, **late}

    def _correction(self, member):
        wrong = self.pick(self.model.trades.values(), {"id": "T0", "class": "XY0"})
        return {**self._trade(member), "replaces": wrong["id"], "class": wrong["class"]}

    def _quote(self):
        return {"bid": self.pick([*PRICES[:3], *PRICES[:3], None]), "ask": self.pick(PRICES[4:], PRICES[1])}

    def _order(self, prefix, used):
        size, account = self.pick([self.random.randint(1, 14)], 60), self.pick(["customer"], "broker_dealer")
        return {
            "id": self.new_id(prefix, used),
            "side": self.pick(["buy", "sell"]),
            "contracts": size,
            "account": account,
        }

    def _booking(self, member):
        return {"price": self.pick(PRICES)} | self.sometimes(0.5, account="market_maker", member=member)

    def _responses(self, listing):
        members = self.random.sample(listing.seats, self.random.randint(1, len(listing.seats)))
        bidders = [{"member": member} for member in members] + [{"customer": "Public"}] * self.chance(0.3)
        return [
            {**each, "contracts": self.random.randint(1, 30), "place": self.random.randint(1, 3)} for each in bidders
        ]

    def _ticket(self, listing):
        ticket = {"id": self.new_id("K"), "rule": self.pick(["sequence", "collective", "parity"]), "by": "BROKER"}
        ticket |= {"responses": self._responses(listing), "contracts": self.random.randint(1, 12)}
        if (order := self.pick(self.model.queue.values())) and self.chance(0.5):
            return {**ticket, "order": order["id"], "class": order["series"][:3], "price": self.pick(PRICES)}
        return {**ticket, "book": self.random.randrange(4)}

    def _ruling(self, listing):
        return {"by": self.pick(["OBO", "OBO", "OFF1"])} | self.sometimes(0.6, responses=self._responses(listing))
