import io
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from terminal.errors import FloorFileError
from terminal.files.exporting import LOGS, Export, write_export
from terminal.files.importing.choices import Choices
from terminal.files.importing.layouts import TRADES
from terminal.files.importing.plan import carry_out, make_plan
from terminal.files.importing.table import open_table
from terminal.floor import commands as c
from terminal.floor.parsing import parse_line
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.file_reader import read_floor
from terminal.host.local_desk import LocalDesk
from terminal.journal.backup import back_up
from terminal.journal.restore import restore
from terminal.journal.verify import verify
from terminal.views import queries as q

NOW, SERIES = datetime(2026, 3, 16, 15, tzinfo=UTC), "XYZ271217C00050000"
DAY = (
    c.AddMember(id="S", firm="FS", role="specialist"),
    c.AddMember(id="A", firm="FA", role="market_maker"),
    c.AddMember(id="OFF", firm="X", role="floor_official"),
    c.ListClass(option_class="XYZ", specialist="S", market_makers=("A",), method="model", guarantee=50),
    c.OpenDay(date=NOW.date()),
)
TRADING = (
    c.Quote(series=SERIES, bid=Decimal("1.00"), ask=Decimal("1.20")),
    c.Order(id="1", series=SERIES, side="buy", contracts=5),
    c.Trade(id="T1", option_class="XYZ", member="A", contracts=25, by="A"),
    c.ConfirmTrade(id="T1", by="S"),
    c.Trade(id="T2", option_class="XYZ", member="A", contracts=7),
    c.VoidTrade(id="T2", reason="A slip."),
)


def floor_with(*commands, path=None):
    desk = LocalDesk(Engine(path, lambda: NOW, backups=False))
    assert not [each.refusal for each in desk.submit_all(commands) if each.refusal]
    return desk


def reasons(desk, *commands):
    return [each.refusal and each.refusal.reason for each in desk.submit_all(commands)]


def exported(desk, log, form):
    write_export(desk, Export(log, form, include_void=True), stream := io.BytesIO())
    return stream.getvalue()


@pytest.fixture
def practice():
    with floor_with(c.StartPractice(), *DAY, *TRADING, c.CloseDay()) as desk:
        yield desk


def test_a_live_floor_never_becomes_a_practice_floor_or_moves_its_clock():
    with floor_with(DAY[0]) as desk:
        assert reasons(desk, c.StartPractice(), c.MoveClock(to="2026-03-17T09:30")) == ["live_floor"] * 2


def test_the_clock_moves_only_forward_at_once_and_stays_ahead_after_a_restart(tmp_path):
    path, tomorrow = tmp_path / "practice.db", NOW + timedelta(days=1)
    next_day = (c.CloseDay(), c.MoveClock(to=tomorrow.isoformat()), c.OpenDay(date=tomorrow.date()))
    floor_with(c.StartPractice(), *DAY, *next_day, path=path).close()
    with floor_with(*TRADING, path=path) as desk:
        assert desk.now() == tomorrow and reasons(desk, c.MoveClock(to=NOW.isoformat())) == ["bad_time"]
        with desk.engine.records() as records:
            assert verify(records).problem is None
        desk.submit(c.SetPassphrase(member="OFF", passphrase="long enough"))
    with read_floor(path) as reader:
        board = reader.ask(q.GetBoard())
        assert board.locked and board.is_practice


def test_documents_and_signed_statements_are_marked(practice):
    documents = (practice.ask(q.EndOfDayReport(NOW.date())), practice.ask(q.ExplainFill(1)).document)
    assert [each.title.split()[0] for each in documents] == ["PRACTICE"] * 2
    assert "This is a practice floor" in str(practice.ask(q.GetSignedStatement("FA", NOW.date())))


@pytest.mark.parametrize("log", LOGS)
def test_every_exported_row_is_marked_after_its_usual_columns(practice, log):
    with floor_with(*DAY, *TRADING) as live:
        usual = exported(live, log, "csv").splitlines()[0]
    heading, *rows = exported(practice, log, "csv").splitlines()
    assert heading == usual + b",practice_floor" and rows and all(row.lower().endswith(b",true") for row in rows)
    assert all(line.endswith(b'"practice_floor":true}') for line in exported(practice, log, "jsonl").splitlines())


def test_exported_trades_go_into_another_practice_floor_but_never_a_live_one(practice, tmp_path):
    commands = list(map(parse_line, exported(practice, "trades", "jsonl").splitlines()))
    (table := tmp_path / "trades.csv").write_bytes(exported(practice, "trades", "csv"))

    def imported(desk):
        return carry_out(desk, make_plan(desk, open_table(table, TRADES, Choices()), TRADES, Choices()), rehearsal=True)

    with floor_with(c.StartPractice(), *DAY) as other:
        assert imported(other).good == 1 and reasons(other, *commands) == [None] * 4
    with floor_with(*DAY, TRADING[2], TRADING[4]) as live:  # It has trades with the same ids.
        assert reasons(live, *commands) == ["live_floor"] * 4
        with pytest.raises(Refusal, match="practice floor"):
            imported(live)


def test_a_backup_keeps_the_mark_and_is_never_restored_over_the_other_kind_of_floor(tmp_path):
    live, practice, new = (tmp_path / f"{name}.db" for name in ("live", "practice", "new"))
    for path, mark in ((live, ()), (practice, [c.StartPractice()])):
        floor_with(*mark, *DAY, path=path).close()
        back_up(path, path.with_suffix(".copy"))
    for source, target in ((live, practice), (practice, live)):
        with pytest.raises(FloorFileError, match=f"it is of a {source.stem} floor"):
            restore(source.with_suffix(".copy"), target, NOW)
    restore(practice.with_suffix(".copy"), new, NOW)
    with read_floor(new) as reader:
        assert reader.ask(q.GetBoard()).is_practice
