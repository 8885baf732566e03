from cProfile import Profile

import pytest

from terminal.files.importing import members
from terminal.floor.refusal import Refusal
from tests.support.files import bad_rows, says, workbook_of

ROSTER = """Floor roster, March

BADGE;Member Firm;Type;Full Name;Phone
 M1 ;Société Générale;Market Maker;Zoë  Sample;555
M2;SOCIÉTÉ GÉNÉRALE;ROT;;
007;Total;floor-broker;"Sample; J.";
Total: 3 members
Confidential; do not pass this on
"""


def roster(floor):
    return [(m.id, m.firm, m.role, m.name) for m in floor.state.members.values()][10:]


def test_a_roster_as_people_keep_it(load):
    report = load(ROSTER.encode("cp1252"), "members")
    assert roster(load.floor) == [
        ("M1", "Société Générale", "market_maker", "Zoë Sample"),
        ("M2", "Société Générale", "market_maker", ""),
        ("007", "Total", "floor_broker", "Sample; J."),
    ]
    assert says(report, "spelled as it first appears, on the floor or in the file: row 5")
    assert load(ROSTER.lower(), "members").summary == "Nothing to add: 3 members were already on the floor."


def test_a_badge_that_a_spreadsheet_made_a_number_is_still_found(load):
    load(ROSTER, "members")
    report = load(workbook_of(S=[["date", "class", "badge", "qty"], ["2026-03-02", "XYZ", 7, 5]]))
    assert load.trades("member") == ["007"] and says(report, "leading zeros")


@pytest.mark.parametrize(
    "line",
    [
        "M2,F,janitor",
        "M2,,mm",
        "M2,Total,janitor",
        "M2,Total",
        "m1,F,mm",
        "a,Other,mm",
        "book,F,mm",
        "M2,Smith,mm,x",
        "M2",
    ],
)
def test_one_bad_member_keeps_all_out(load, line):
    assert bad_rows(load(f"id,firm,role\nM1,F,mm\n{line}\n", "members")) == [3]
    assert roster(load.floor) == []


def test_a_role_can_be_given_for_all(load):
    load("Badge,Firm\nM1,F\nTotal,1\n", "members", defaults={"role": "market maker"})
    assert roster(load.floor) == [("M1", "F", "market_maker", "")]


def test_a_roster_has_a_limit_of_its_own(load, monkeypatch):
    monkeypatch.setattr(members, "MAX_MEMBERS", 2)
    with pytest.raises(Refusal, match="more than 2 members"):
        load(ROSTER, "members")


def test_the_work_grows_only_as_the_number_of_members(load):
    def calls(first, count):
        text, profile = "id,firm,role\n" + "".join(f"M{n},F{n},mm\n" for n in range(first, first + count)), Profile()
        assert profile.runcall(load, text, "members").imported == count
        return sum(entry.callcount for entry in profile.getstats())

    calls(0, 1)  # Loads what the first import needs.
    assert 12 * calls(1000, 50) > calls(2000, 500)
