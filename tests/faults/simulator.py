"""Drive a whole floor for some days, through faults, against the model. The seed decides everything."""

from collections import Counter
from datetime import UTC, date, datetime, timedelta
from random import Random
from unittest import mock

import msgspec
from argon2 import PasswordHasher, profiles

from terminal.desk import passphrases
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal import ledger
from terminal.journal.records import reading
from terminal.journal.verify import verify
from tests.faults import approvals, decisions, faults, outcomes, trading
from tests.faults.model import Model, Refused
from tests.faults.script import Script

RULES = {**vars(decisions), **vars(approvals), **vars(trading)}
FIRST_DAYS = (date(2026, 3, 4), date(2026, 3, 31), date(2026, 10, 28))  # Before summer time, Easter, winter time.
CLOCK_STEPS = [timedelta(seconds=seconds) for seconds in (-86_400, -3600, -1, 0.001, 3600, 86_400)]
MALFORMED = ({"colour": "blue"}, {"at": "teatime"}, {"by": 7}, {"do": "explode"})
MOST_DAYS = 15
"""So that a floor ends within 2026, the one year that the model's calendar knows."""


class Simulation:
    def __init__(self, seed, folder):
        self.random, self.path = Random(seed), folder / f"floor-{seed}.db"
        self.model, self.seen, self.entries = Model(), Counter(), 0
        first_day = self.random.choice(FIRST_DAYS)
        self.script = Script(self.random, self.model, first_day)
        self.now = datetime(first_day.year, first_day.month, first_day.day, 14, tzinfo=UTC)
        self.start()

    def start(self):
        self.desk = LocalDesk(Engine(self.path, lambda: self.now, backups=False), trusted=True)

    @property
    def journal(self):
        return self.desk.engine.ledger.journal

    def run(self, days):
        self.send(list(self.script.setting_up()), faults.none)
        while self.seen["open_day", "accepted"] <= days:
            self.move_clock()
            fault = self.random.choice(faults.FAULTS) if self.random.random() < 0.15 else faults.none
            batch = self.batch()
            self.send(batch, fault)
            if fault is not faults.none:  # A feed that is unsure sends again.
                self.send([command for command in batch if command["do"] in ("order", "trade")], faults.none)
        self.check_record()

    def move_clock(self):
        self.now += timedelta(minutes=self.random.randrange(120))
        if self.random.random() < 0.1:
            self.now += self.random.choice(CLOCK_STEPS)
            self.seen["clock_step"] += 1

    def batch(self):
        """As much as goes into one commit."""
        batch = []
        for _ in range(self.random.choice((1, 3, 8, 20))):
            batch.append(self.script.command())
            if batch[-1]["do"] == "set_passphrase":
                break
            if self.random.random() < 0.03:
                batch[-1] |= self.random.choice(MALFORMED)
        return batch

    def send(self, batch, fault):
        stored = fault(self, [_parsed(command) for command in batch])
        self.seen[fault.__name__, "lost" if stored is None else "stored"] += 1
        for command, outcome in zip(batch, stored, strict=True) if stored else ():
            try:
                self.compare(command, outcome)
            except Exception as error:
                error.add_note(f"After {fault.__name__}: {command}\ngave {outcome}")
                raise
        self.desk.engine.inspect(self.check_state)

    def compare(self, command, outcome):
        check, malformed = None, any(fault.items() <= command.items() for fault in MALFORMED)
        at = None if malformed else self.model.time_of(command, self.now)
        try:
            if malformed:
                raise Refused
            check = RULES[command["do"]](self.model, command)
        except Refused:
            assert outcome.refusal and not outcome.events and not outcome.entry, "the model refuses this"
            self.seen[command["do"], "malformed" if malformed else "refused"] += 1
            return
        assert not outcome.refusal, "the model accepts this"
        self.seen[command["do"], "accepted"] += 1
        events = msgspec.json.decode(msgspec.json.encode(outcome.events))
        assert {datetime.fromisoformat(event["at"]) for event in events} == {at}
        if check:
            check(events)
        outcomes.take_in(self.model, events)
        self.entries += command["do"] != "show_units"

    def check_state(self, floor):
        model, state = self.model, floor.state
        assert (self.journal.last_entry, state.fills) == (self.entries, len(model.fills))
        assert (state.day, state.is_open) == (model.day, model.is_open)
        assert {id: order.contracts for id, order in state.manual_queue.items()} == _sizes(model.queue)
        assert state.booked_series.keys() == model.book.keys()
        for symbol, listing in model.classes.items():
            listed = state.classes[symbol]
            assert (listed.settings.method, set(listed.today.signed_on)) == (listing.method, listing.on)

    def check_record(self):
        """Nothing acknowledged is lost, nothing else is there, and `verify` agrees."""
        model = self.model
        with reading(self.path) as records:
            fills = records.execute('SELECT id, "order", member, contracts, price, bust_entry NOT NULL FROM fills')
            assert fills.fetchall() == [
                (
                    each["id"],
                    each["order"],
                    each["member"],
                    each["contracts"],
                    each["price"],
                    each["id"] in model.busted,
                )
                for each in model.fills
            ]
            trades = records.execute("SELECT id, contracts, void_entry NOT NULL FROM trades ORDER BY n").fetchall()
            assert trades == [(id, size, id in model.void) for id, size in _sizes(model.trades).items()]
            verdict = verify(records)
        assert (verdict.problem, verdict.entries) == (None, self.entries)
        self.seen["fills"] = len(model.fills)


def _parsed(command):
    try:
        return parse_fields(command)
    except Refusal as refusal:
        return refusal


def _sizes(entries):
    return {id: entry["contracts"] for id, entry in entries.items()}


def simulate(seed, days, folder):
    """Returns a count of what happened. A failure says how to repeat it."""
    with (
        mock.patch.object(ledger, "LEAST_TAIL_BYTES", 0),  # Snapshots come often.
        mock.patch.object(passphrases, "hasher", PasswordHasher.from_parameters(profiles.CHEAPEST)),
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
