import pytest

from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.floor.scope import EVERYTHING, NOTHING, Scope
from terminal.host.file_reader import read_floor
from terminal.host.local_desk import LocalDesk
from terminal.views.queries import GetBoard
from tests.support.floors import MEMBERS, TOMORROW
from tests.support.record import contents, submit, verdict

COMPEL = {"do": "compel_sign_on", "class": "XYZ", "reason": "Fast market.", "approved_by": ["OFF1", "OFF2"]}
SIGN_OFF_A = {"do": "sign_off", "class": "XYZ", "member": "A"}


def passphrase(member):
    return f"horse battery {member}"


@pytest.fixture
def guarded(stored_floor):
    """An open floor where all but C have a passphrase."""
    stored_floor.list_class()
    stored_floor.open()
    for member in reversed(MEMBERS):
        if member != "C":
            stored_floor.do("set_passphrase", member=member, passphrase=passphrase(member))
    return stored_floor


def desk_of(floor, member=None):
    desk = LocalDesk(floor.engine)
    if member:
        desk.log_in(member, passphrase(member))
    return desk


def reason(desk, command):
    refusal = submit(desk, **command).refusal
    return refusal and refusal.reason


def test_a_floor_with_no_passphrases_takes_anyones_word_but_still_holds_roles(floor):
    floor.list_class()
    floor.open()
    desk = desk_of(floor)
    assert (desk.is_locked_out(), desk.ask(GetBoard()).scope, reason(desk, COMPEL | {"by": "OFF1"})) == (
        False,
        EVERYTHING,
        None,
    )
    desk.log_in("b", None)
    assert (desk.user, reason(desk, SIGN_OFF_A)) == ("B", "not_permitted")
    with pytest.raises(Refusal, match="no member 'Z'"):
        desk.log_in("Z", None)


def test_the_first_passphrase_logs_its_owner_in_and_guards_the_very_next_command(floor):
    desk, other = desk_of(floor), desk_of(floor)
    commands = [
        {"do": "set_passphrase", "member": "CHAIR", "passphrase": passphrase("CHAIR")},
        {"do": "name_designee", "member": "COM", "by": "OFF1"},
        {"do": "name_designee", "member": "COM"},
    ]
    _, as_another, as_oneself = desk.submit_all([parse_fields(each) for each in commands])
    assert (as_another.refusal.field, as_oneself.events[0].by) == ("by", "CHAIR")
    assert other.is_locked_out()


def test_without_a_login_nothing_is_done_or_shown(guarded):
    desk = desk_of(guarded, "A")
    desk.log_out()
    for command in (SIGN_OFF_A, SIGN_OFF_A | {"by": "A"}, {"do": "show_units", "class": "XYZ"}):
        assert reason(desk, command) == "login_required"
    assert desk.ask(GetBoard()).scope == NOTHING


@pytest.mark.parametrize(("member", "attempt"), [("A", passphrase("B")), ("A", None), ("C", ""), ("NOBODY", "x")])
def test_every_failed_login_reads_alike(guarded, member, attempt):
    desk = desk_of(guarded)
    with pytest.raises(Refusal, match=r"^That is not the passphrase for that id\."):
        desk.log_in(member, attempt)
    assert desk.is_locked_out()


def test_a_member_acts_only_as_and_for_themselves(guarded):
    desk = desk_of(guarded)
    desk.log_in(" b ", passphrase("B"))
    for command in (SIGN_OFF_A, SIGN_OFF_A | {"by": "A"}, SIGN_OFF_A | {"by": "CHAIR"}):
        assert reason(desk, command) == "not_permitted"
    assert reason(desk, {"do": "set_passphrase", "member": "A", "passphrase": "now it is mine"}) == "not_permitted"
    desk.log_in("A", passphrase("A"))
    assert submit(desk, **SIGN_OFF_A).events[0].by == "A"


def test_even_a_supervisor_cannot_name_someone_else(guarded):
    assert reason(desk_of(guarded, "CHAIR"), SIGN_OFF_A | {"by": "A"}) == "not_permitted"


def test_changing_ones_passphrase_keeps_this_login_and_ends_the_others(guarded):
    here, elsewhere = desk_of(guarded, "A"), desk_of(guarded, "A")
    assert reason(here, {"do": "set_passphrase", "member": "A", "passphrase": "short"}) == "bad_field"
    assert reason(here, {"do": "set_passphrase", "member": "A", "passphrase": "long enough"}) is None
    assert (here.is_locked_out(), elsewhere.is_locked_out()) == (False, True)


@pytest.mark.parametrize(
    "command", [{"do": "set_passphrase", "passphrase": "a new one"}, {"do": "remove_member", "reason": "Left."}]
)
def test_a_reset_or_leaving_ends_a_login(guarded, command):
    member, supervisor = desk_of(guarded, "A"), desk_of(guarded, "OFF1")
    assert reason(supervisor, command | {"member": "A"}) is None
    assert (supervisor.user, reason(member, SIGN_OFF_A)) == ("OFF1", "login_required")
    with pytest.raises(Refusal):
        member.log_in("A", passphrase("A"))


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ({}, "approval_unproved"),
        ({"OFF1": "OFF1"}, "approval_unproved"),
        ({"OFF2": "OFF2"}, "approval_unproved"),
        ({"OFF1": "OFF1", "OFF2": "OFF1"}, "bad_login"),
        ({"OFF1": "OFF1", "OFF2": "OFF2"}, None),
    ],
)
def test_each_approver_enters_their_own_passphrase(guarded, given, wanted):
    passphrases = {approver: passphrase(owner) for approver, owner in given.items()}
    assert reason(desk_of(guarded, "OFF1"), COMPEL | {"passphrases": passphrases}) == wanted
    assert (guarded.state.classes["XYZ"].today.compelled is None) == bool(wanted)


def test_only_the_chair_logged_in_approves_without_a_passphrase(guarded):
    exclude = {"do": "exclude_quotes", "id": "X", "market": "C", "grounds": "notice", "reason": "Stale."}
    exclude |= {"requested_by": "S", "approved_by": ["CHAIR"]}
    assert [reason(desk_of(guarded, user), exclude) for user in ("S", "CHAIR")] == ["approval_unproved", None]


def test_guessing_an_approvers_passphrase_is_slowed(guarded, monkeypatch):
    desk = desk_of(guarded, "OFF1")
    monkeypatch.setattr(desk._checker, "_clock", lambda: 1000.0)
    guess = COMPEL | {"passphrases": {"OFF1": passphrase("OFF1"), "OFF2": "a guess"}}
    assert [reason(desk, guess) for _ in range(4)] == ["bad_login"] * 3 + ["login_slowed"]


def test_no_passphrase_reaches_a_file_an_event_a_message_or_the_log(guarded, tmp_path, caplog):
    caplog.set_level("DEBUG")
    desk, secret = desk_of(guarded, "OFF1"), passphrase("of anyone")
    said = [
        submit(desk, **COMPEL, passphrases={"OFF1": passphrase("OFF1"), "OFF2": secret}),
        submit(desk, **COMPEL, passphrases={each: passphrase(each) for each in ("OFF1", "OFF2")}),
        submit(desk, "set_passphrase", member="NOBODY", passphrase=secret),
        submit(desk, "allow_fix", comp_id="FEED", password=secret),
        guarded.do("release_sign_on", "XYZ", by="OFF1", approved_by=["OFF1", "OFF2"], passphrases={"OFF1": secret}),
    ]
    for wrong in ({"passphrase": secret * 99}, {"passphrase": [secret]}, {"passphrase": secret, "password": secret}):
        with pytest.raises(Refusal) as refused:
            submit(desk, "set_passphrase", member="A", **wrong)
        said.append(refused.value)
    with pytest.raises(Refusal) as refused:
        desk.log_in(secret, "A")
    assert "horse" not in repr([said, refused.value, caplog.text])
    files = contents(tmp_path)
    assert files.keys() >= {"floor.db", "floor.db-wal", "floor.db.logins"}
    assert not any(b"horse" in content for content in files.values())
    with desk.engine.records() as records:
        assert not any("argon2" in entry.command + entry.events for entry in records.entries())
    assert verdict(guarded.path).problem is None


def test_a_seed_that_is_not_given_is_drawn_and_hidden_until_the_close(floor):
    seeds = []
    for day in ("2026-03-16", TOMORROW):
        floor.reach(day)
        opened = floor.do("open_day", date=day)
        entry = floor.engine.ledger.journal.entry(floor.engine.ledger.journal.last_entry)
        seeds.append(floor.do("close_day")[-1].seed)
        assert str(seeds[-1]) not in repr([opened, entry])
    assert seeds[0] != seeds[1]
    assert floor.refusal("open_day", date="2026-03-18", seed=2**128).field == "seed"


def test_a_reader_logs_in_too_and_each_role_has_its_scope(guarded):
    scopes = {
        "A": Scope(firm="FA"),
        "S": Scope(firm="FS", classes=frozenset({"XYZ"})),
        "OBO": Scope(everything=True),
        "COM": EVERYTHING,
    }
    with read_floor(guarded.path) as reader:
        assert reader.ask(GetBoard()).scope == NOTHING
        for member, scope in scopes.items():
            reader.log_in(member, passphrase(member))
            assert reader.ask(GetBoard()).scope == scope


@pytest.mark.parametrize("scope", [EVERYTHING, NOTHING, Scope(firm="FA"), Scope(firm="FA", classes=frozenset({"XYZ"}))])
def test_a_scope_says_the_same_in_sql(floor, scope):
    clause, values = scope.where()
    for row in (("XYZ", "FA"), ("XYZ", "FB"), ("ABC", "FA"), ("ABC", "FB"), ("ABC", None)):
        query = f"SELECT count(*) FROM (SELECT ? AS class, ? AS firm) WHERE {clause}"
        assert floor.engine.ledger.journal.value(query, *row, *values) == scope.covers(*row)
