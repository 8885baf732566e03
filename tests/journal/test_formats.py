"""A floor file of each format, as `wheel-terminal run format-N.jsonl --db format-N.db` made it then."""

import shutil
from hashlib import sha256

import pytest

from terminal.api import open_floor
from tests.support.floors import series
from tests.support.record import FORMATS, PASSPHRASE, make_floor, sql, verdict

SCHEMA = "SELECT type, name, sql FROM sqlite_master WHERE name NOT LIKE '%sqlite%' ORDER BY name"


@pytest.fixture(params=[1])
def version(request):
    return request.param


@pytest.fixture
def path(version, tmp_path):
    return shutil.copyfile(FORMATS / f"format-{version}.db", tmp_path / "floor.db")


def test_it_is_whole(version, path):
    assert sql(path, "PRAGMA user_version") == [(version,)]
    entries, _, problem, *_ = verdict(path)
    assert (entries, problem) == (len((FORMATS / f"format-{version}.jsonl").read_bytes().splitlines()), None)


def test_once_opened_it_has_the_tables_of_a_new_file(path, tmp_path):
    open_floor(path, user="CHAIR", passphrase=PASSPHRASE).close()
    assert sql(path, SCHEMA) == sql(make_floor(tmp_path / "new.db"), SCHEMA)


@pytest.mark.parametrize("snapshots", ["kept", "outdated"])
def test_its_open_day_goes_on_into_the_next(path, snapshots):
    if snapshots == "outdated":
        assert sql(path, "UPDATE snapshots SET version = 0 RETURNING entry")
    fills = sql(path, "SELECT * FROM fills")
    with open_floor(path, user="CHAIR", passphrase=PASSPHRASE) as floor:
        for symbol in ("CLA", "MOD", "SPO", "ROT", "PRO"):
            events = floor.submit(
                {"do": "order", "id": symbol, "series": series(symbol), "side": "buy", "contracts": 9}
            )
            assert sum(event["contracts"] for event in events if event["event"] == "fill") == 9
        floor.submit({"do": "close_day"})
        floor.submit({"do": "open_day", "date": "2026-03-18"})
        assert floor.submit({"do": "show_units", "class": "CLA"})[0]["method"] == "model"
    assert [row[: len(fills[0])] for row in sql(path, "SELECT * FROM fills")[: len(fills)]] == fills
    assert verdict(path).problem is None


def test_its_hashes_can_be_checked_from_the_manual_alone(path):
    previous = ""
    for digest, *values in sql(
        path, "SELECT hash, entry, at, recorded_at, coalesce(request, ''), command, events FROM journal"
    ):
        assert digest == sha256("\n".join(map(str, [previous, *values])).encode()).hexdigest()
        previous = digest
    assert previous == verdict(path).last_hash != ""
