"""Drive a whole floor for some days, through faults, against the model. The seed decides everything."""

from collections import Counter
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from random import Random
from unittest import mock

import msgspec
from argon2 import PasswordHasher, profiles

from terminal import passphrases
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal import close_backups, ledger
from terminal.journal.records import reading
from terminal.journal.verify import verify
from terminal.views.position.holdings import add_up_by_member
from tests.faults import faults, outcomes, upgrade
from tests.faults.cheat import Cheat
from tests.faults.model import Model, Refused, need
from tests.faults.rules import approvals, challenges, decisions, orders, tickets, trading
from tests.faults.scripts.script import Script

RULES = {**vars(decisions), **vars(approvals), **vars(trading), **vars(orders), **vars(tickets), **vars(challenges)}
FIRST_DAYS = (date(2026, 3, 4), date(2026, 3, 31), date(2026, 10, 28))  # Before summer time, Easter, winter time.
CLOCK_STEPS = [timedelta(seconds=seconds) for seconds in (-86_400, -3600, -1, 0.001, 3600, 86_400)]
MALFORMED = ({"colour": "blue"}, {"at": "teatime"}, {"by": 7}, {"do": "explode"})
MOST_DAYS = 15
"""So that a floor ends within 2026, the one year that the model's calendar knows."""


class Simulation:
    """Every other floor, by its seed, begins as a file that an earlier release left in mid-day."""

    def __init__(self, seed, folder):
        self.random, self.path = Random(seed), folder / f"floor-{seed}.db"
        self.model, self.seen, self.entries = Model(), Counter(), 0
        self.unswept = set()  # Series in which something changed with no command to notice it.
        release = upgrade.RELEASES.get(seed % 4)
        first_day = upgrade.FIRST_DAY if release else self.random.choice(FIRST_DAYS)
        self.script = Script(self.random, self.model, first_day)
        self.model.clock = datetime(first_day.year, first_day.month, first_day.day, 14, tzinfo=UTC)
        if release:
            upgrade.put_old_floor(self.path, release)
        self.start()
        if release:
            self.entries = upgrade.learn_old_floor(self.model, self.path, RULES, release)
            self.unswept.update(self.model.audit.in_series)
            self.seen.update(["upgrade", ("upgrade from", release)])
        self.old_entries = self.entries
        self.first_meets_old_turns = seed % 8 == 3  # Otherwise a sign-on may have them laid out anew before any order.

    def start(self):
        self.desk = LocalDesk(Engine(self.path, lambda: self.model.clock, backups=False), trusted=True)

    @property
    def journal(self):
        return self.desk.engine.ledger.journal

    def run(self, days):
        if not self.entries:
            self.send(list(self.script.setting_up()), faults.none)
        elif self.first_meets_old_turns:
            self.send(list(self.script.an_order_in_each_class()), faults.none)
        cheat = Cheat(self.script)
        # Archiving is left to a fault, since a close does it on another thread, which no seed decides.
        self.send([{"do": "set_floor", "archive": False}, *cheat.joining()], faults.none)
        self.send(self.script.neutral_officials(), faults.none)
        while self.seen["open_day", "accepted"] <= days:
            if self.model.is_open and not any(self.model.audit.quotes.values()):
                self.send(list(self.script.morning()), faults.none)
            self.move_clock()
            for _ in range(self.random.choice((0, 1, 1, 2) if self.model.is_open else (0, 0, 0, 1))):
                cheat.play(self.send_for_the_cheat)
            fault = self.random.choice(faults.FAULTS) if self.random.random() < 0.15 else faults.none
            batch = self.batch()
            self.send(batch, fault)
            if fault is not faults.none:  # A feed that is unsure sends again.
                self.send([command for command in batch if command["do"] in ("order", "trade")], faults.none)
        self.check_record()

    def move_clock(self):
        self.script.move_clock()
        if self.random.random() < 0.05:
            self.model.clock += self.random.choice(CLOCK_STEPS)
            self.seen["clock_step"] += 1

    def batch(self):
        """As much as goes into one commit."""
        if self.model.is_open and self.random.random() < 0.02:
            return list(self.script.churn())
        batch = []
        for _ in range(self.random.choice((1, 3, 8, 20))):
            batch.append(self.script.command())
            if batch[-1]["do"] == "set_passphrase":
                break
            if self.random.random() < 0.03:
                batch[-1] |= self.random.choice(MALFORMED)
        return batch

    def send_for_the_cheat(self, command):
        [outcome] = self.send([command], faults.none)
        self.seen["cheat", command["do"], not outcome.refusal] += "by" in command
        return msgspec.to_builtins(outcome.events)

    def send(self, batch, fault):
        stored = fault(self, [_parsed(command) for command in batch])
        self.seen[fault.__name__, "lost" if stored is None else "stored"] += 1
        for command, outcome in zip(batch, stored, strict=True) if stored else ():
            try:
                self.compare(command, outcome)
            except Exception as error:
                error.add_note(f"After {fault.__name__}: {command}\ngave {outcome}")
                raise
        if fault in faults.ENDING_IN_A_START or (stored is None and fault is not faults.rehearsal):
            self.feed_lapses()
        self.desk.engine.inspect(self.check_state)
        return stored

    def feed_lapses(self):
        self.unswept |= self.model.audit.drop_quotes(lambda series, quote: quote.is_fed)

    def compare(self, command, outcome):
        model, name = self.model, command["do"]
        malformed = any(fault.items() <= command.items() for fault in MALFORMED)
        try:
            need(not malformed)
            model.audit.at = model.time_of(command["at"]) if "at" in command else model.clock
            model.audit.now, model.audit.command = model.clock, command
            if command.get("by") and model.role(command["by"]) and model.audit.with_passphrase:
                need("at" not in command and "seed" not in command)
            need(not (command.get("by") and "source" in command) or name == "withdraw_quotes")
            check = RULES[name](model, command)
        except Refused:
            assert outcome.refusal and not outcome.events and not outcome.entry, "the model refuses this"
            self.seen[name, "malformed" if malformed else "refused"] += 1
            return
        assert not outcome.refusal, "the model accepts this"
        self.seen[name, "accepted"] += 1
        events = msgspec.json.decode(msgspec.json.encode(outcome.events))
        assert all(datetime.fromisoformat(at) == model.audit.at for at in {event["at"] for event in events})
        model.audit.judge(command, events)
        outcomes.take_in(model, events)
        if check:
            check(events)
        self.entries += bool(events) and name != "show_units"
        if self.entries > self.old_entries and name != "show_units":
            self.check_nothing_asleep(command, events)

    def check_nothing_asleep(self, command, events):
        """Where time alone can wake an order, the floor notices at its series' next order or quote, or `check_time`."""
        audit, name, touched = self.model.audit, command["do"], set()
        if audit.is_open and audit.is_day_over():
            self.unswept.update(audit.in_series)
            return
        if name == "check_time":
            looked_at = set(audit.in_series)
        elif name == "feed_quotes":
            looked_at = {series for series, _, _ in command["quotes"]}
        elif name in ("order", "quote", "book"):
            looked_at = {command["series"]}
        else:
            symbols = {command.get("class"), *(event.get("class") for event in events)} - {None}
            looked_at, touched = set(), {series for series in audit.in_series if not symbols or series[:3] in symbols}
        self.unswept -= looked_at
        for series in sorted(looked_at | {series for series in touched if not self.is_timed(series)}):
            audit.check_nothing_asleep(series)

    def is_timed(self, series):
        audit = self.model.audit
        if audit.hours or self.model.classes[series[:3]].settings["quote_seconds"]:
            self.unswept.add(series)
        if any(quote.until for quote in audit.quotes[series].values()) or any(
            o.expires for o in audit.in_series[series]
        ):
            self.unswept.add(series)
        return series in self.unswept

    def check_state(self, floor):
        model, state = self.model, floor.state
        assert (self.journal.last_entry, state.fills) == (self.entries, len(model.fills))
        assert (state.day, state.is_open) == (model.day, model.is_open)
        assert _sizes(state.manual_queue) == _sizes(model.audit.orders)
        assert _sizes(state.bookings) == _sizes(model.audit.bookings)
        for symbol, listing in model.classes.items():
            listed, audited = state.classes[symbol], model.audit.classes[symbol]
            assert listed.settings.method == audited.settings["method"] == listing.method
            assert listed.today.signed_on.keys() == audited.signed_on == listing.on
            is_left_alone = model.is_open and audited.has_wheel and listing.specialist not in listing.on
            assert ("specialist_off" in audited.stops) == is_left_alone
            assert ("decision" in audited.stops, audited.is_halted) == (
                bool(listing.disengaged_by),
                "halted" in listing.flags,
            )

    def check_record(self):
        """Nothing acknowledged is lost, nothing else is there, and `verify` agrees."""
        model, columns = self.model, ("id", "order", "member", "contracts")
        with reading(self.path) as records:
            fills = sorted(records.rows_of_days(None, None, "SELECT * FROM fills"), key=lambda row: row["id"])
            assert [[row[name] for name in columns] for row in fills] == [
                [f[name] for name in columns] for f in model.fills
            ]
            assert {row["id"] for row in fills if row["bust_entry"]} == model.busted
            self.check_premium(records, fills)
            trades = records.execute("SELECT id, contracts, void_entry NOT NULL FROM trades ORDER BY n").fetchall()
            assert trades == [(id, trade["contracts"], id in model.void) for id, trade in model.trades.items()]
            verdict = verify(records)
        assert verdict.problem is None, verdict.problem
        assert (verdict.entries, verdict.earlier_entries) == (self.entries, self.old_entries)
        self.seen["days"] = self.seen["close_day", "accepted"] - self.seen["reopen_day", "accepted"]
        self.seen["fills"] = len(model.fills)
        self.seen += model.audit.seen
        self.seen.update(("basis", fill["basis"]) for fill in model.fills)

    def check_premium(self, records, fills):
        """Each fill and trade has its price, and the members' positions come to the audit's dollars."""
        model, premium = self.model, Counter()
        prices = [(Decimal(row["former_price"] or row["price"]), Decimal(row["price"])) for row in fills]
        assert prices == [(Decimal(deal.fill["price"]), deal.price) for deal in model.audit.deals.values()]
        assert dict(records.execute("SELECT id, price FROM trades")) == {
            id: t["price"] for id, t in model.trades.items()
        }
        for day in records.days():
            for (member, _), holding in add_up_by_member(records, day.date)[1].items():
                premium[member] += holding.premium
                premium[None] -= holding.premium  # The public and the broker-dealers.
        assert premium == model.audit.premium


def _parsed(command):
    try:
        return parse_fields(command)
    except Refusal as refusal:
        return refusal


def _sizes(orders):
    return {id: order.contracts for id, order in orders.items()}


def simulate(seed, days, folder):
    """Returns a count of what happened. A failure says how to repeat it."""
    with (
        mock.patch.object(ledger, "LEAST_TAIL_BYTES", 0),  # Snapshots come often.
        mock.patch.object(close_backups, "KEPT_CLOSES", 1),
        mock.patch.object(passphrases, "hasher", PasswordHasher.from_parameters(profiles.CHEAPEST)),
        mock.patch("secrets.randbits", Random(seed).getrandbits),  # A day of 1.0's is reopened with a drawn seed.
    ):
        simulation = Simulation(seed, folder)
        try:
            simulation.run(days)
        except Exception as error:
            error.add_note(
                f"Seed {seed} failed. Repeat it: python -m tests.faults --seed {seed} --floors 1 --days {days}"
            )
            raise
        finally:
            simulation.desk.close()
    return simulation.seen
