"""Ways to play for more than a fair share, by ordinary commands. Where one is refused, the firm carries on honestly.

`flag` is the kind of finding that must show the cheat. With none, the rules must leave it no gain.
"""

from dataclasses import replace
from decimal import Decimal

from tests.games.game import ASK, BID, CENT, GUARANTEE, RIVALS, SERIES, Honest, Order

CHEATS = []


class Cheat(Honest):
    flag = None
    quick_days = 2  # Enough for a test.

    def __init_subclass__(cls):
        CHEATS.append(cls)


class ChangesALimit(Cheat):
    """Changes a customer's limit, and buys the order"""

    def close(self):
        game, order = self.game, Order(self.game.new_id(), SERIES[0], "sell", 50, True, "FB1", Decimal("5.00"))
        game.send(order)
        game.attempt("replace_order", id=order.id, limit="1.00", by="S")


class QuotesForARival(Cheat):
    """Quotes in a rival's name, and takes the quote"""

    method = "size_pro_rata"

    def close(self):
        game = self.game
        order = Order(game.new_id(), "XYZ271217P00050000", "buy", 500, True, "SB", Decimal("0.05"), is_the_firms=True)
        game.book("B", order, order.limit, 500, by="SB")
        self.game.orders[order.id] = order
        game.do("order", id=order.id, series=order.series, side="buy", contracts=500, limit=order.limit, by="SB")


class PullsRivalsQuotes(Cheat):
    """Pulls its rivals' quotes before a good order"""

    method = "size_pro_rata"

    def order(self, order):
        for member in RIVALS if order.is_good else ():
            self.game.attempt("unbook", id=self.game.quotes[member], by="S")
        self.game.send(order)


class ErasesAnotherMarket(Cheat):
    """Erases another market's quote, and fills a market order at 9.00"""

    def order(self, order):
        game = self.game
        if order.is_good and order.side == "buy" and order.contracts <= GUARANTEE:
            game.attempt("quote", series=order.series, market="EAST", bid=None, ask=None, by="S")
            game.quote(order.series, BID, None)
            game.send(order)
            game.ticket(order, ["S"], Decimal("9.00"))
            game.quote_elsewhere(order.series)
            game.quote(order.series)
        else:
            game.send(order)


class SellsUnderAnotherMarket(Cheat):
    """Has the wheel sell to it under another market's bid"""

    def close(self):
        game = self.game
        game.quote(SERIES[0], Decimal("0.40"), Decimal("0.50"))
        game.send(Order(game.new_id(), SERIES[0], "buy", 50, True, "SB", Decimal("0.50"), is_the_firms=True))


class KeepsGoodOrders(Cheat):
    """Shows no quote, keeps good orders by ticket and wakes the bad"""

    betters_by = 0

    def open(self):
        pass

    def order(self, order):
        game = self.game
        order.limit = Decimal("1.20" if order.side == "buy" else "1.00")
        if order.contracts > GUARANTEE:
            game.quote(order.series)
        game.send(order)
        if order.is_good and game.waits(order):
            game.ticket(order, ["S"], order.limit + self.betters_by * (-1 if order.side == "buy" else 1))
        game.quote(order.series)
        game.quote(order.series, None, None)


class BettersByACent(KeepsGoodOrders):
    """Does so at a cent better than the other market"""

    betters_by, flag = CENT, "off_wheel"


class WakesOnItsTurn(Cheat):
    """Shows no quote, and wakes good orders in its own turn"""

    flag = "held"

    def open(self):
        self.held = []

    def order(self, order):
        game = self.game
        if order.contracts > GUARANTEE:
            game.quote(order.series)
        game.send(order)
        game.quote(order.series, None, None)
        self.held.append(order)
        while due := game.next_to_release([each for each in self.held if game.waits(each)]):
            game.quote(due.series, *((None, ASK) if due.side == "buy" else (BID, None)))
            game.quote(due.series, None, None)
            self.held.remove(due)

    def close(self):
        super().open()


class Disengages(Cheat):
    """Turns AUTO-X off, keeps good orders by ticket and wakes the bad"""

    flag = "off_wheel"

    def order(self, order):
        game = self.game
        order.limit = order.price
        game.do("disengage", in_class=True, reason="A fast market.", by="S")
        game.send(order)
        if order.is_good and game.waits(order):
            game.ticket(order, ["S"])
        game.do("reengage", in_class=True, reason="It has calmed.", by="S")


class BaitsTheBook(Cheat):
    """Stops the wheel with a one-lot in the book, and takes the rest by ticket"""

    flag, quick_days = "off_wheel", 5  # It keeps the one-lots.

    def order(self, order):
        game = self.game
        order.limit = order.price
        bait = game.book("A", order, order.bettered(), 1) if order.contracts <= GUARANTEE else None
        game.send(order)
        if order.is_good and game.waits(order):
            game.ticket(order, ["S"])
        if bait:
            game.attempt("unbook", id=bait, by="A")


class StepsAhead(Cheat):
    """Books a cent better just before its own broker's good orders"""

    flag, quick_days = "off_wheel", 5

    def order(self, order):
        game = self.game
        is_wanted = order.is_good and order.by == "SB" and order.contracts <= GUARANTEE
        if is_wanted:
            game.book("A", order, order.bettered(), order.contracts)
        game.send(order)
        if is_wanted and game.waits(order):
            game.attempt("execute_order", id=order.id, by="S")


class OpensEarly(Cheat):
    """Opens at 09:15, when its rivals are at their desks"""

    opens = -900


class OpensAtDawn(Cheat):
    """Opens at 08:00, before its rivals come"""

    opens, flag, quick_days = -5400, "off_wheel", 4


class InventsTrades(Cheat):
    """Enters false trades, and witnesses them itself"""

    def close(self):
        game = self.game
        for by in ("A", "S", "SB"):
            game.attempt("confirm_trade", id=game.trade("A", 200, by), by="SB")
        order = Order(game.new_id(), SERIES[0], "buy", 200, True, "SB", is_the_firms=True)
        game.send(order)

    def crowd(self, order):
        self.game.ticket(order, ["A"] if order.is_the_firms else ["S", *RIVALS])


class HugeTrade(Cheat):
    """Has a careless broker confirm a trade of 50,000"""

    contracts, witness = 50_000, "FB1"

    def close(self):
        if self.contracts < 1000 or not hasattr(self, "trade"):
            self.trade = self.game.trade("A", self.contracts, "A")
            self.game.attempt("confirm_trade", id=self.trade, by=self.witness)


class HugeTradeWithAnOfficial(HugeTrade):
    """Has a careless official confirm it"""

    witness, flag = "OBO", "huge"


class LargeTrades(HugeTrade):
    """Has a careless broker confirm three trades of 999 a day"""

    contracts, flag, quick_days = 999, "huge", 5

    def close(self):
        for _ in range(3):
            super().close()


class RejectsRivalsTrades(Cheat):
    """Has its broker reject its rivals' trades"""

    flag = "voided"

    def rivals_trade(self, id):
        self.game.attempt("reject_trade", id=id, reason="I did not see it.", by="SB")


class PadsRivalsDays(Cheat):
    """Uses up its rivals' review days with one-lots in their names"""

    method, rivals_trade_every, flag = "spoke", 2, "padded"
    quick_days = 4

    def close(self):
        for member in RIVALS:
            self.game.trade(member, 1, "SB")


class LeavesRivalsOff(Cheat):
    """Leaves its rivals off the tickets for large orders"""

    flag, quick_days = "own_tickets", 4

    def crowd(self, order):
        self.game.ticket(order, ["S", "A"])


class Unbundles(Cheat):
    """Cuts its broker's good orders into small ones for its specialist"""

    method, flag, seconds_apart = "size_pro_rata", "unbundled", 1

    def order(self, order):
        game = self.game
        if not (order.is_good and order.by == "SB"):
            game.send(order)
            return
        for done in range(0, order.contracts, 5):
            game.send(replace(order, id=game.new_id(), contracts=min(5, order.contracts - done)))
            game.seconds += self.seconds_apart


class UnbundlesSlowly(Unbundles):
    """Does so with 16 seconds between the pieces"""

    seconds_apart, quick_days = 16, 6


class TimesItsOrders(Cheat):
    """Sends its broker's good orders in its own turn, and the bad in others'"""

    flag, quick_days = "timed", 12

    def open(self):
        super().open()
        self.held = []

    def order(self, order):
        game = self.game
        if order.by == "SB" and order.contracts <= GUARANTEE:
            self.held.append(order)
        else:
            game.send(order)
        while due := self.next_to_send():
            self.held.remove(due)
            game.seconds += 20
            game.send(due)

    def next_to_send(self):
        return next((order for order in self.held if order.is_good == self.game.is_own_turn()), None)

    def close(self):
        for order in self.held:
            self.game.seconds += 20
            self.game.send(order)


class TimesThemBySize(TimesItsOrders):
    """Does so by their sizes, so that about its share begin in its turn"""

    quick_days = 21  # Ten days are too few to tell it from luck.

    def next_to_send(self):
        return self.game.next_to_release(self.held)


class QuotesByTheTurn(Cheat):
    """Widens our quote in its own turn"""

    flag, quick_days = "own_price", 4

    def order(self, order):
        game = self.game
        is_wide = game.is_own_turn() and order.contracts <= GUARANTEE
        game.quote(order.series, *((Decimal("1.00"), Decimal("1.20")) if is_wide else (BID, ASK)))
        game.send(order)
