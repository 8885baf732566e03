import pytest

from tests.support.record import OPENING, call, make_floor

TRADE_TODAY = {"do": "trade", "id": "T", "class": "XYZ", "member": "C", "contracts": 100}


@pytest.fixture
def path(tmp_path):
    return make_floor(tmp_path / "floor.db", [*OPENING, TRADE_TODAY])


def test_the_table_shows_units_in_force_and_projected(path, capsys):
    result = call(capsys, "units", "xyz", "--db", path)
    heading, _, *rows = result.out.splitlines()
    assert (result.status, heading) == (0, "XYZ, Phlx Model: 101 units on the wheel")
    # FS: 0.8 x 60/100 + 0.2 x 1/3 now, and 0.8 x 60/200 + 0.2 x 1/4 next.
    assert [row.split() for row in rows] == [
        ["FS", "yes", "55%", "55", "29%", "29"],
        ["FA", "yes", "31%", "31", "17%", "17"],
        ["FB", "yes", "15%", "15", "9%", "9"],
        ["FC", "no", "0%", "0", "45%", "45"],
    ]


def test_json_is_a_units_event_with_the_projection_inside(path, capsys):
    [units] = call(capsys, "units", "XYZ", "--db", path, "--json").events
    assert (units["event"], units["class"], units["wheel"], units["next"]["period"]) == ("units", "XYZ", 101, "next")
    assert units["next"]["holders"][0] == {"holder": "FC", "ratio": 45, "units": 45, "signed_on": False}


def test_a_firms_name_is_shown_as_it_is(tmp_path, capsys):
    commands = [each | {"firm": "[bold]A[/x]"} if each.get("firm") == "FA" else each for each in OPENING]
    assert "[bold]A[/x]" in call(capsys, "units", "XYZ", "--db", make_floor(tmp_path / "floor.db", commands)).out


def test_an_unknown_class_is_refused_and_a_missing_file_is_not_made(path, capsys, tmp_path):
    unknown = call(capsys, "units", "ABC", "--db", path)
    assert (unknown.status, "'ABC' is not listed" in unknown.err) == (1, True)
    assert call(capsys, "units", "XYZ", "--db", tmp_path / "typo.db").status == 2
    assert list(tmp_path.glob("typo*")) == []
