"""Series stay in the chain until they expire, and are read as traders type them."""

import re
from datetime import date
from decimal import Decimal

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.floor.spoken_series import read_series
from terminal.rules.series import parse_series
from terminal.views import queries as q
from tests.support.floors import TODAY, TOMORROW, SampleFloor, only, series
from tests.support.program import ROOT

TODAYS, JUNE, JULY, FED = "XYZ260316C00050000", "XYZ260618C00050000", "XYZ260717P00045000", "XYZ260821C00055000"


def chain(floor):
    return list(floor.desk.ask(q.FindSeries("XYZ")).rows)


def test_listed_quoted_and_fed_series_outlast_a_close_and_a_restart_until_they_expire(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.list_class()
        floor.do("list_series", "XYZ", series=[JUNE, TODAYS], by="S")
        floor.open()
        floor.do("quote", series=JULY, bid="1.00", ask="1.20", market="CBOE")
        assert floor.do("feed_quotes", quotes=[[FED, "1.00", "1.20"]]) == []
        floor.do("show_units", "XYZ")
        floor.do("close_day")
    with SampleFloor(tmp_path / "floor.db", members={}) as floor:
        assert chain(floor) == [TODAYS, JUNE, JULY, FED, series()]
        floor.reach(TOMORROW)
        floor.do("open_day", date=TOMORROW)
        assert chain(floor) == [JUNE, JULY, FED, series()]
        assert floor.desk.ask(q.Verify()).is_sound


def test_a_feeds_series_is_recorded_once_and_outlasts_a_restart_in_the_day(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.list_class()
        for day in (TODAY, TOMORROW):
            floor.open(day)
            floor.do("feed_quotes", quotes=[[FED, "1.00", "1.20"]])
            floor.order(1)
            if day == TODAY:
                floor.do("close_day")
        floor.do("feed_quotes", quotes=[[JUNE, "1.00", "1.20"]])
        floor.order(1)
        assert sum(str(entry.decoded()).count(FED) for entry in floor.engine.ledger.journal.entries(0)) == 1
    with SampleFloor(tmp_path / "floor.db", members={}) as floor:
        assert chain(floor) == [JUNE, FED, series()]


def test_only_new_series_are_recorded_and_one_bad_series_refuses_all(floor):
    floor.list_class()
    floor.list_class(on="ABC")
    floor.open()
    floor.do("list_series", "XYZ", series=[JUNE])
    [listed] = only(floor.do("list_series", "XYZ", series=[JULY, "xyz   260618C00050000", JULY]), e.SeriesListed)
    assert listed.series == (JULY,)
    for bad, reason in {
        series("ABC"): "wrong_class",
        "XYZ260313C00050000": "expired_series",
        "x": "bad_series",
    }.items():
        assert floor.refusal("list_series", "XYZ", series=[FED, bad]).reason == reason
    assert floor.refusal("list_series", "XYZ", series=[FED] * 10_001).reason == "bad_field"
    assert FED not in chain(floor)


def test_only_our_firm_quotes_that_no_feed_sent_are_offered_next_day_and_none_after_a_halt(floor):
    floor.list_class()
    floor.open()
    floor.do("quote", series=JUNE, bid="1.00", ask="1.20", firm=False)
    floor.do("quote", series=JULY, bid="1.00", ask="1.20", source="FEED")
    floor.do("quote", series=TODAYS, bid="1.00", ask="1.20")
    floor.do("close_day")
    floor.do("reopen_day", by="OFF1", approved_by=["OFF1", "OFF2"], reason="Too soon")
    floor.do("quote", series=FED, bid=None, ask="0.05")
    floor.do("close_day")
    floor.reach(TOMORROW)
    floor.do("open_day", date=TOMORROW)
    closing = {series(): (Decimal("1.00"), Decimal("1.20")), FED: (None, Decimal("0.05"))}
    assert floor.desk.ask(q.GetOurQuotes("XYZ")) == q.OurQuotes({}, closing)
    assert floor.order(1)[-1].reason == "no_quote"
    floor.do("halt", "XYZ", by="OFF1", reason="News")
    assert floor.desk.ask(q.GetOurQuotes("XYZ")).closing == {}


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        *((typed, "XYZ 15Jan27 50 C") for typed in ("15Jan27 50 C", "jan 50 c", "jan27 50c", "15 jan 27 50 call")),
        *((typed, "XYZ 15Jan27 50 C") for typed in ("15jan 50 c", "January 15, 2027 C $50", "2027-01-15 50.00 C")),
        ("xyz1 jun 47.5 puts", "XYZ1 18Jun26 47.5 P"),  # The third Friday is a holiday.
        ("mar 50 c", "XYZ 20Mar26 50 C"),
        ("dec 50 c", "XYZ 17Dec27 50 C"),  # The chain has no nearer December.
        ("XYZ   270115P00050000", "XYZ 15Jan27 50 P"),
    ],
)
def test_a_series_is_read_as_it_is_said(typed, label):
    assert parse_series(read_series(typed, "XYZ", date(2026, 3, 16), [date(2027, 12, 17)])).label == label


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("jan 29 50 c", "Write 29Jan or Jan29"),
        ("31feb27 50 c", "is no expiry"),
        ("apr 50 c", "may be 02Apr26 or 10Apr26"),
        ("jan 0 c", "its strike should be above 0"),
        ("50 c", "such as 17Dec27 50 C"),
    ],
)
def test_a_doubtful_series_is_refused_with_its_cause(typed, cause):
    with pytest.raises(Refusal, match=cause):
        read_series(typed, "XYZ", date(2026, 3, 16), [date(2026, 4, 2), date(2026, 4, 10)])


def test_no_month_or_weekday_is_named_by_the_locale():
    by_locale = re.compile(r"(?::|time\()[^{}\n]*%-?[aAbBp]|month_(abbr|name)\b|day_(abbr|name)\b")
    sources = (path for path in (ROOT / "terminal").rglob("*.py") if path.name != "codec.py")  # Its %b is for bytes.
    assert [path.name for path in sources if by_locale.search(path.read_text(encoding="utf-8"))] == []
