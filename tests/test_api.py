from datetime import date
from decimal import Decimal

import pytest

from terminal import api
from terminal.api import FloorFileError, Refusal, open_floor
from tests.support.floors import series
from tests.support.record import OPENING, PASSPHRASE, as_lines, call, make_floor, order, verdict


def test_the_public_names():
    assert api.__all__ == ["FloorFileError", "OpenFloor", "Refusal", "__version__", "open_floor"]


def test_it_gives_the_events_that_run_prints(tmp_path, capsys):
    commands = [each | {"at": "2026-03-16T10:00:00"} for each in [*OPENING, order(19), {"do": "close_day"}]]
    (file := tmp_path / "commands.jsonl").write_text(as_lines(commands))
    *printed, printed_seal = call(capsys, "run", file).events
    with open_floor(str(path := tmp_path / "floor.db")) as floor:
        *events, seal = [event for command in commands for event in floor.submit(command)]
    assert events == printed
    assert seal == printed_seal | {"hash": verdict(path).last_hash}


def test_the_commitment_to_a_drawn_seed_is_printed():
    with open_floor() as floor:
        [opened] = floor.submit({"do": "open_day", "date": "2026-03-16"})
    assert (len(opened["commitment"]), opened["new_key"].count("+") >= 2) == (64, True)


def test_dates_decimals_and_floats_are_read_as_they_are_written(tmp_path):
    with open_floor(make_floor(tmp_path / "floor.db")) as floor:
        [quote] = floor.submit({"do": "quote", "series": series(), "bid": 1.1, "ask": Decimal("1.3")})
        [trade] = floor.submit(OPENING[11] | {"id": "T", "date": date(2026, 3, 12)})
    assert (quote["bid"], quote["ask"], trade["date"]) == ("1.10", "1.30", "2026-03-12")


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (order(1, contracts=0), "bad_field"),
        (order(1, limit=float("nan")), "bad_field"),
        (order(1, limit=object()), "bad_json"),
        (order(1, series=series("ABC")), "unknown_class"),
    ],
)
def test_a_refusal_is_raised_and_changes_nothing(tmp_path, command, reason):
    with open_floor(path := make_floor(tmp_path / "floor.db")) as floor, pytest.raises(Refusal) as refused:
        floor.submit(command)
    assert (refused.value.reason, verdict(path).entries) == (reason, len(OPENING))


def test_it_is_the_one_writer_until_it_is_closed(tmp_path):
    with open_floor(path := tmp_path / "floor.db") as floor, pytest.raises(FloorFileError, match="in use"):
        open_floor(path)
    with pytest.raises(FloorFileError, match="closed"):
        floor.submit(OPENING[0])
    open_floor(path).close()


def test_a_floor_with_passphrases_needs_a_login(tmp_path):
    path = make_floor(
        tmp_path / "floor.db", [*OPENING, {"do": "set_passphrase", "member": "CHAIR", "passphrase": PASSPHRASE}]
    )
    for login, reason in (({}, "login_required"), ({"user": "CHAIR", "passphrase": "wrong"}, "bad_login")):
        with pytest.raises(Refusal) as refused:
            open_floor(path, **login)
        assert refused.value.reason == reason
    with open_floor(path, user="CHAIR", passphrase=PASSPHRASE) as floor:
        assert floor.submit({"do": "name_designee", "member": "COM"})[0]["by"] == "CHAIR"
