import pytest

from terminal.errors import Cancelled
from terminal.journal import replay
from terminal.journal import verify as verifying
from tests.support.record import sql, verdict


@pytest.fixture
def window(trading, open_window):
    trading.order(10)
    window = open_window(trading, "OFF1")
    window.menu("Verify or back up")
    return window


def test_verify_passes_a_sound_record_and_names_an_edited_row(window, trading):
    entries, last_hash = trading.engine.ledger.journal.head()
    window.click("Verify")
    assert window.named("Outcome").text() == f"All {entries} entries agree. Last hash: {last_hash}"
    sql(trading.path, "UPDATE fills SET contracts = 99 WHERE id = 1")
    window.click("Verify")
    assert window.named("Outcome").text().startswith(f"Entry {entries} is wrong")


def test_it_can_verify_only_what_is_new(window, trading):
    trading.do("close_day")
    window.click("Verify")
    trading.do("add_member", id="D", firm="FD", role="market_maker")
    window.fill({"Check only what is new since the last run": True})
    window.click("Verify")
    assert "were not checked again.\nThe one entry since then agrees." in window.named("Outcome").text()


def test_a_backup_is_whole_and_a_failed_one_says_why(window, trading, pick_file, tmp_path):
    window.click("Back up")
    assert pick_file(tmp_path / "copy.db") == "floor-2026-03-16-1000.db"
    assert verdict(tmp_path / "copy.db")[:3] == (*trading.engine.ledger.journal.head(), None)
    (tmp_path / "next.db.partial").mkdir()
    window.click("Back up")
    pick_file(tmp_path / "next.db")
    assert "next.db could not be used" in window.named("Outcome").text()
    assert window.button("Back up").isEnabled()


def test_it_is_not_for_those_who_see_only_their_own_firm_or_classes(window):
    for member in ("A", "S"):
        window.become(member)
        assert window.dialog is None and not window.action("Verify or back up").isEnabled()


def test_verifying_can_be_called_off(trading, monkeypatch):
    monkeypatch.setattr(replay, "_ENTRIES_PER_COMMIT", 5)
    with trading.desk.engine.records() as records, pytest.raises(Cancelled):
        verifying.verify(records, lambda done: done < 10)
