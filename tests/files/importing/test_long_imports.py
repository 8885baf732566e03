"""While a day is open, a long import is stored in small commits, with orders between them."""

import pytest

from terminal.files.importing import plan
from tests.support.files import bad_rows

TEXT = "date,class,member,qty\n" + "2026-03-02,XYZ,A,5\n" * 9


@pytest.fixture(autouse=True)
def small_parts(monkeypatch, load):
    monkeypatch.setattr(plan, "MOST_ROWS_AT_ONCE", 4)
    monkeypatch.setattr(plan, "ROWS_BETWEEN_ORDERS", 4)
    load.floor.open()


def test_no_commit_is_long(load):
    commits = []
    load.floor.engine.follow(lambda outcomes: commits.append(len(outcomes)))
    assert (load(TEXT, between_orders=True).imported, commits) == (9, [1, 4, 4])


def test_a_last_row_that_the_floor_refuses_keeps_all_out(load):
    report = load(f"{TEXT}2026-03-17,XYZ,A,5\n", between_orders=True)
    assert (bad_rows(report), report.imported, load.trades()) == ([11], 0, [])


def test_one_that_is_stopped_says_what_it_kept_and_importing_again_adds_the_rest(load):
    report = load(TEXT, between_orders=True, progress=lambda stage, done, total: stage != "Saving" or done < 5)
    assert report.summary == "Imported 5 trades. It was cancelled. Import the file again to add the other 4."
    assert (load(TEXT, between_orders=True).imported, len(load.trades())) == (4, 9)
