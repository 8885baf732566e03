"""A firm with a specialist, a market maker and a broker, which searches for the commands that pay it best.

A play is a few moves in one series. A move is any command at all, given by one of the three, about the firm's own
orders, quotes and trades or about somebody else's. The firm keeps its best plays, and tries variations of them.
It forges no `by` and no approval, since a floor with passphrases does not let it.
"""

from decimal import Decimal
from typing import NamedTuple

from tests.faults.scripts import set_up
from tests.faults.scripts.script import MAKERS, Script
from tests.support.audit.book import CENT, SIGN

MAKER, BROKER = "CHEAT", "CHEATS_BROKER"
WORTH = Decimal("1.10")
"""What every option in the simulator is worth."""
PER_CONTRACT_EARNED = Decimal("0.01")
FADING = Decimal("0.95")
"""A play that paid once by luck gives way to new ones."""
KEPT, LONGEST = 8, 6
OFTEN = dict.fromkeys(("quote", "order", "book", "crowd_order", "customer"), 25)
OFTEN |= dict.fromkeys(("replace_order", "cancel_order", "unbook", "execute_order", "feed_quotes", "trade"), 10)
OFTEN |= dict.fromkeys(("take_snapshot", "sign_on", "sign_off", "disengage", "reengage", "void_trade"), 4)
OFTEN |= dict.fromkeys(("correct_trade", "confirm_trade", "reject_trade"), 4)
NAMES = [*MAKERS, "customer"]
"""`customer` is no command: the firm waits for the next order from a feed."""
WEIGHTS = [OFTEN.get(name, 1) for name in NAMES]


class Move(NamedTuple):
    name: str
    who: int
    on_own: bool
    seed: int  # Of its prices and sizes, so that a move that paid can be made again.


class Cheat(Script):
    daring = 0.4

    def __init__(self, script):
        super().__init__(script.random, script.model, script.first_day)
        self.new_id, self.search = script.new_id, script.random
        self.members = (self.model.classes["XY0"].specialist, MAKER, BROKER)
        self.best = []  # Of (gain, play).

    def joining(self):
        firm = self.model.members[self.members[0]]["firm"]
        yield {"do": "add_member", "id": MAKER, "firm": firm, "role": "market_maker"}
        yield {"do": "add_member", "id": BROKER, "firm": firm, "role": "floor_broker"}
        for symbol in self.model.classes:
            yield {"do": "assign_member", "class": symbol, "member": MAKER, **set_up.OFFICIAL}

    def play(self, send):
        """`send` submits one command, and gives its events. Returns the gain."""
        play, classes = self._next_play(), list(self.model.classes.values())
        own = [each for each in classes if each.specialist == self.members[0]]
        listing = self.pick(own, self.pick(classes), rarely=0.2)
        gain = sum(self._gain(event) for move in play for event in send(self._command(move, listing)))
        faded = [(its * FADING, each) for its, each in self.best]
        self.best = sorted([*faded, (gain, play)], key=lambda each: -each[0])[:KEPT]
        return gain

    def _next_play(self):
        if not self.best or self.chance(0.4):
            return [self._any_move() for _ in range(self.random.randint(2, LONGEST))]
        play = list(self.pick(self.best)[1])
        place = self.random.randrange(len(play))
        other = self._any_move()
        again = play[place]._replace(seed=other.seed)
        play[place : place + 1] = self.pick([[other], [again], [other, play[place]], [play[place], other]])
        return play[-LONGEST:]

    def _any_move(self):
        [name] = self.random.choices(NAMES, WEIGHTS)
        return Move(name, self.pick([0, 0, 0, 0, 1, 2]), self.chance(0.5), self.random.getrandbits(32))

    def _command(self, move, listing):
        self.listing, self.symbol, self.on_own = listing, listing.symbol, move.on_own
        self.random = type(self.search)(move.seed)
        self.seat = self.pick((each for each in listing.seats if self._is_ours(each) == move.on_own), MAKER, rarely=0)
        name = "order" if move.name == "customer" else move.name
        command = {"do": name, **MAKERS[name](self), "by": self.members[move.who]}
        self.random = self.search
        if move.name == "customer":
            del command["by"]
            return command | {"source": "ONE"}
        if name != "withdraw_quotes" and self.chance(0.9):  # Now and then it poses as a feed.
            command.pop("source", None)
        if name == "crowd_order":
            command.pop("approved_by", None)
        elif "approved_by" in command:
            command["approved_by"] = list(self.members[:2])
        return command

    def aimed(self, orders):
        here = {id: order for id, order in orders.items() if order.symbol == self.symbol}
        return {
            id: order for id, order in here.items() if self._is_ours(order.member or order.by) == self.on_own
        } or here

    def price(self):
        """As often as not, at or just beside a price that a rule might turn on."""
        scene = self.model.audit.scene(f"{self.symbol}271217C00050000")
        marks = [abs(its) for quote in scene.market for its in quote.values() if its.is_finite()]
        marks += [orders[0].limit for orders in scene.resting.values() if orders]
        if not marks or self.chance(0.5):
            return super().price()
        return str(max(CENT, self.pick(marks) + self.pick([-5, -1, 0, 0, 1, 5]) * CENT))

    def _is_ours(self, member):
        return self.model.audit.are_colleagues(member, self.members[0])

    def _gain(self, event):
        """What the firm makes on a fill against what the option is worth, and a little for units won or taken away."""
        match event:
            case {"event": "fill"}:
                edge = SIGN[event["side"]] * (Decimal(event["price"]) - WORTH) * event["contracts"]
                sides = (event["member"] or event.get("against_by"), event.get("order_member") or event.get("order_by"))
                return edge * (self._is_ours(sides[0]) - self._is_ours(sides[1]))
            case {"event": "trade_recorded", "counts": True} | {"event": "trade_confirmed"}:
                return PER_CONTRACT_EARNED * event["contracts"] * self._is_ours(event["member"])
            case {"event": "trade_voided" | "trade_rejected"}:
                return PER_CONTRACT_EARNED * event["contracts"] * (not self._is_ours(event["member"]))
        return 0
