import pytest

from terminal.floor.commands import COMMANDS
from terminal.floor.orders import wheel as protections
from terminal.floor.trades import witnesses
from terminal.journal.journal import Journal
from terminal.journal.ledger import Ledger
from terminal.rules import gate, turns
from tests.faults.scripts.script import MAKERS
from tests.faults.simulator import RULES, simulate
from tests.support.systems import ON_WINDOWS

LEAST_FLOORS, MOST_FLOORS, DAYS = 4, 30, 6
LOSING = ("kill_before_commit", "kill_in_mid_write", "full_disk", "failed_commit", "dead_disk", "rehearsal")
LOSING += ("moved", "deleted")
CONTESTED = ("quote", "book", "unbook", "replace_order", "cancel_order", "execute_order", "crowd_order", "void_trade")
LIVE_COMMANDS = COMMANDS.keys() - {"start_practice", "move_clock"}
MUST_HAPPEN = {
    *((name, end) for name in LIVE_COMMANDS for end in ("accepted", "refused")),
    *((how, where) for how in ("arrived", "woke") for where in ("wheel", "book")),
    *("upgrade", "days archived", "timed disengagement", "own limit", ("basis", "brought_forward")),
    *((fault, "lost") for fault in LOSING),
    *((fault, "stored") for fault in ("kill_after_commit", "restart", "moved_in_mid_commit", "copied", "damaged")),
    *(("upgrade from", release) for release in (1, 2)),
    *(("principle", number) for number in range(1, 7)),
    *(("cheat", name, is_accepted) for name in CONTESTED for is_accepted in (True, False)),
    *(("ruled", how) for how in ("stand", "adjust", "bust", "on review")),
    "clock_step",
} - {("check_time", "refused")}
if ON_WINDOWS:  # It lets nobody move an open file.
    MUST_HAPPEN -= {("moved", "lost"), ("deleted", "lost"), ("moved_in_mid_commit", "stored")}


def test_floors_survive_every_fault_under_every_command(tmp_path):
    assert MAKERS.keys() == LIVE_COMMANDS <= RULES.keys(), "a new command needs a script and a rule in tests/faults"
    untried = set(MUST_HAPPEN)
    for seed in range(MOST_FLOORS):
        untried -= simulate(seed, DAYS, tmp_path).keys()
        if seed + 1 >= LEAST_FLOORS and not untried:
            break
    assert not untried


def test_a_seed_decides_the_whole_run(tmp_path_factory):
    first, again, other = (simulate(seed, 1, tmp_path_factory.mktemp("run")) for seed in (7, 7, 8))
    assert first == again != other


PLANTED_BUGS = {
    "memory stays ahead of a failed commit": (Ledger, "_undo", lambda ledger: ledger.journal.roll_back()),
    "a moved file is not noticed": (Ledger, "displacement", lambda ledger: None),
    "a repeated id is accepted": (Journal, "is_used", lambda *arguments: False),
    "the book has no priority": (gate, "has_priority", lambda *arguments: False),
    "nobody is held back": (turns, "held_back", lambda *arguments: {}),
    "an upgrade leaves the old turns": (turns.TurnWheel, "note_new_rules", lambda *arguments: None),
    "a member's own limit is ignored": (protections, "_hold_to_own_limit", lambda *arguments: None),
    "anyone is a witness": (witnesses, "may_confirm", lambda *arguments: True),
}


@pytest.mark.parametrize("bug", PLANTED_BUGS)
def test_a_planted_bug_is_found_and_its_seed_printed(bug, tmp_path, monkeypatch):
    if ON_WINDOWS and "moved file" in bug:
        pytest.skip("Windows lets nobody move an open file.")
    monkeypatch.setattr(*PLANTED_BUGS[bug])
    with pytest.raises(Exception, match=r"Seed \d+ failed"):
        for seed in range(3, 12):
            simulate(seed, DAYS, tmp_path)
