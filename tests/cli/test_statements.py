"""A firm's signed statement, from the floor that makes it to the member who checks it with the key alone."""

import re
import shutil
import subprocess
import sys
from hashlib import sha256

import pytest

from terminal.cli.common import PASSPHRASE_VARIABLE
from terminal.floor import events as e
from terminal.signed_note import sign
from terminal.views.record.statement_text import StatementTable, read_statement, write_statement
from tests.support.archives import archive
from tests.support.floors import TODAY, TOMORROW, SampleFloor, only, series
from tests.support.program import ROOT
from tests.support.record import FORMATS, PASSPHRASE, call, sql, verdict


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    with SampleFloor(tmp_path_factory.mktemp("signed") / "floor.db") as floor:
        floor.list_class()
        floor.list_class("size_pro_rata", on="PRO")
        floor.trades("A", [10] * 3)
        floor.trades("S", [10])
        (opened,) = only(floor.open(signed_on="A", seed=5), e.DayOpened)
        floor.order(50, id='an "odd" id')
        floor.order(50, side="sell")
        floor.trades("A", [7], date=TODAY)
        for member, side in (("B", "sell"), ("A", "buy")):
            quote = {"series": series("PRO"), "price": "1.10", "contracts": 4, "account": "market_maker"}
            floor.do("book", id=member, member=member, side=side, **quote)
        floor.do("close_day")
        floor.open(TOMORROW)
    return floor.path, opened


@pytest.fixture
def folder(made, tmp_path, monkeypatch, capsys):
    """It holds floor.db, floor.key and alpha.txt, and is the working folder."""
    shutil.copy(made[0], tmp_path)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "floor.key").write_text(call(capsys, "key", "--db", "floor.db").out)
    assert statement(capsys, "--output", "alpha.txt").status == 0
    return tmp_path


def statement(capsys, *more, firm="FA", date=TODAY):
    return call(capsys, "statement", "--db", "floor.db", "--firm", firm, "--date", date, *more)


def check(capsys, *more, file="alpha.txt", key="floor.key"):
    return call(capsys, "check-statement", file, "--key", key, *more)


def parsed(text):
    return read_statement(text.rpartition("\n\n")[0] + "\n")


def resigned(folder, old, new):
    """The statement as a floor that lies would sign it."""
    text = (folder / "alpha.txt").read_text("utf-8").rpartition("\n\n")[0] + "\n"
    private_key = bytes.fromhex(sql("floor.db", "SELECT value FROM secrets ORDER BY entry")[0][0][-64:])
    assert re.search(old, text)
    (folder / "alpha.txt").write_bytes(sign(re.sub(old, new, text, count=1), private_key).encode())


def test_it_holds_the_firms_day_and_nothing_of_another_firms(folder, made):
    text = (folder / "alpha.txt").read_text("utf-8")
    facts, tables = parsed(text)
    assert (facts["Firm"], facts["Seed"], facts["Seed was"], facts["Commitment"]) == (
        "FA",
        "5",
        "given",
        made[1].commitment,
    )
    assert sha256(f"{TODAY} {facts['Salt']} 5".encode()).hexdigest() == made[1].commitment
    assert [(facts["Last hash"],)] == sql(
        "floor.db", "SELECT hash FROM journal JOIN days ON close_entry = journal.entry"
    )
    model = tables["Units and entitlements"][0]
    assert (model["Holder"], model["Units"], model["Due"], model["Received"]) == ("FA", "75", "75.00", "75")
    assert sum(int(row["Contracts"]) for row in tables["Fills"] if row["From"] == "wheel") == 75
    assert [(row["Side"], row["Member"]) for row in tables["Fills"] if row["From"] == "book"] == [("bought", "A")]
    assert 'an "odd" id' in {row["Order"] for row in tables["Fills"]}
    assert [(row["Contracts"], row["Standing"]) for row in tables["Trades"]] == [("7", "counts")]
    assert not re.search(r"\b(FS|FB)\b", text.rpartition("\n\n")[0])


def test_it_checks_with_the_key_alone(folder, made, capsys):
    (folder / "floor.db").unlink()
    assert made[1].new_key == (folder / "floor.key").read_text().strip()
    status, out, _ = check(capsys, "--commitment", made[1].commitment, key=made[1].new_key)
    assert (status, "The signature is good" in out, "that you saw at the open" in out) == (0, True, True)
    assert check(capsys, "--commitment", "0" * 64).status == 1


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda note: note.replace(b"sold", b"sOld", 1), "changed since it was signed"),
        (lambda note: note.replace(b"\n\nTrades", b"\n\nTrades ", 1), "changed since it was signed"),
        (lambda note: note.replace(b"\n", b"\r\n"), "saved it anew"),
        (lambda note: note[:-9] + b"\n", "does not check"),
        (lambda note: note + b"One more fill\n", "does not end with"),
        (lambda note: b"", "not a signed statement"),
    ],
)
def test_an_edited_statement_fails(folder, capsys, edit, words):
    (folder / "alpha.txt").write_bytes(edit((folder / "alpha.txt").read_bytes()))
    status, out, _ = check(capsys)
    assert (status, words in out) == (1, True)


def test_another_floors_key_fails_and_a_mistyped_one_cannot_be_used(folder, capsys):
    with SampleFloor() as other:
        key = other.do("make_key", by="A")[0].key
        assert other.refusal("make_key").reason == "no_change"
        assert other.do("open_day", date=TODAY)[0].new_key is None
    assert "not signed with this key" in check(capsys, key=key).out
    assert [check(capsys, key=wrong).status for wrong in (key, key[:-1], key.replace("floor", "flood"))] == [1, 2, 2]


def test_a_seed_that_does_not_open_the_commitment_fails(folder, capsys):
    resigned(folder, r"(Seed: +)5", r"\g<1>6")
    assert "does not open its commitment" in check(capsys).out


@pytest.mark.parametrize("form", ["jsonl", "csv", "xlsx"])
@pytest.mark.parametrize("user", ["A", "CHAIR"])
def test_it_is_compared_with_exported_fills(folder, capsys, form, user):
    call(capsys, "export", "fills", "--db", "floor.db", "--user", user, "--output", f"fills.{form}")
    status, out, _ = check(capsys, "--fills", f"fills.{form}")
    assert (status, "agrees with your own record" in out) == (0, True)
    resigned(folder, r"sold( +\d+ +)1\.20", r"sold\g<1>1.15")
    resigned(folder, r"\n\d+ [^\n]* bought [^\n]* wheel [^\n]*", "")
    status, out, _ = check(capsys, "--fills", f"fills.{form}")
    assert status == 1
    assert "price 1.15 in the statement, but 1.20 in your record" in out
    assert "is in your record, but not in the statement" in out


def test_a_file_that_is_no_export_is_named(folder, capsys):
    for name in ("alpha.txt", "floor.db", "missing.csv"):
        status, _, err = check(capsys, "--fills", name)
        assert (status, name in err) == (2, True)


def test_only_a_closed_day_of_ones_own_firm_is_signed(folder, capsys):
    assert "still open" in statement(capsys, date=TOMORROW).err
    assert "No member is of the firm" in statement(capsys, firm="NOBODY").err
    assert "not your firm's" in statement(capsys, "--user", "S").err
    assert statement(capsys, "--user", "A", firm="f a").status == 0


def test_the_key_and_the_statement_survive_archiving_a_backup_and_a_restore(folder, capsys):
    before = parsed((folder / "alpha.txt").read_text("utf-8"))
    archive(folder / "floor.db")
    assert call(capsys, "backup", "copy.db", "--db", "floor.db").status == 0
    assert call(capsys, "restore", "copy.db", "--db", "floor.db").status == 0
    statement(capsys, "--output", "alpha.txt")
    assert check(capsys).status == 0
    assert parsed((folder / "alpha.txt").read_text("utf-8")).tables == before.tables


def test_verify_notices_a_swapped_key_and_nothing_is_signed_with_it(folder, capsys):
    sql(
        "floor.db",
        "UPDATE secrets SET value = substr(value, 1, length(value) - 64) || ? WHERE value LIKE '%private:%'",
        "ab" * 32,
    )
    assert verdict(folder / "floor.db").problem
    assert "not the one that it published" in statement(capsys).err


def test_a_floor_from_release_1_0_gets_a_key_when_it_is_asked_for(tmp_path, monkeypatch, capsys):
    shutil.copyfile(FORMATS / "format-1.db", tmp_path / "floor.db")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(PASSPHRASE_VARIABLE, PASSPHRASE)
    assert statement(capsys, "--user", "CHAIR", "--output", "alpha.txt").status == 0
    status, out, _ = check(capsys, key=call(capsys, "key", "--db", "floor.db").out)
    assert (status, "no commitment" in out) == (0, True)
    assert verdict(tmp_path / "floor.db").problem is None


@pytest.mark.parametrize("text", ["-", "", "a b", '"', "x\n\nFills", "\u202e1", "Ünï", "\\", "\x7f", "\xa0"])
def test_someones_own_text_cannot_pass_for_another_cell_or_line(text):
    written = write_statement({"Firm": text}, {"Fills": StatementTable(("Order", "Price"), [(text, None)])})
    assert read_statement(written) == ({"Firm": text}, {"Fills": [{"Order": text, "Price": None}]})
    assert written.replace("\n", "").isprintable()


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("openssl"), reason="needs OpenSSL and GNU head")
def test_openssl_accepts_it_by_the_manuals_own_commands_and_not_once_edited(folder):
    script = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/operations.md").read_text("utf-8"), re.DOTALL)[-1]
    assert subprocess.run(["sh", "-c", script], capture_output=True).stdout == b"Signature Verified Successfully\n"
    (folder / "alpha.txt").write_bytes((folder / "alpha.txt").read_bytes().replace(b"sold", b"sOld", 1))
    assert subprocess.run(["sh", "-c", script], capture_output=True).returncode == 1


def test_a_cell_that_a_spreadsheet_has_changed_is_named(folder, capsys):
    exported = call(capsys, "export", "fills", "--db", "floor.db").out
    (folder / "fills.csv").write_text(exported.replace(f",{TODAY},", ",3/16/2026,"), "utf-8")
    assert (
        "Row 2 of fills.csv is not as it was exported: its day is '3/16/2026'"
        in check(capsys, "--fills", "fills.csv").err
    )


def test_after_the_key_is_replaced_the_old_one_vouches_only_for_earlier_days(folder, capsys):
    replace = {"reason": "A backup was lost.", "by": "CHAIR"}
    with SampleFloor(folder / "floor.db", members={}) as floor:
        assert floor.refusal("replace_key", approved_by=["CHAIR"], **replace).reason == "needs_two_supervisors"
        (replaced,) = floor.do("replace_key", approved_by=["CHAIR", "OFF1"], **replace)
    assert replaced.former_key == (folder / "floor.key").read_text().strip()
    assert call(capsys, "key", "--db", "floor.db").out.strip() == replaced.key
    (folder / "all.key").write_text(call(capsys, "key", "--db", "floor.db", "--all").out)
    statement(capsys, "--output", "new.txt")
    keys = ("floor.key", replaced.key, "all.key")
    assert [check(capsys, key=key).status for key in keys] == [0, 1, 0]
    assert [check(capsys, key=key, file="new.txt").status for key in keys] == [1, 0, 0]
    assert verdict(folder / "floor.db").problem is None
    resigned(folder, f"(Date: +){TODAY}", r"\g<1>2026-03-18")
    assert f"its key was replaced on {TOMORROW}" in check(capsys, key="all.key").out


def test_a_busted_fill_that_an_export_leaves_out_is_no_difference(folder, capsys):
    with SampleFloor(folder / "floor.db", members={}) as floor:
        [(id,)] = sql("floor.db", "SELECT min(id) FROM fills WHERE firm = 'FA'")
        floor.do("bust_fill", id=id, reason="Error", by="OFF1")
    statement(capsys, "--output", "alpha.txt")
    call(capsys, "export", "fills", "--db", "floor.db", "--output", "fills.csv")
    assert "busted" in (folder / "alpha.txt").read_text("utf-8")
    assert check(capsys, "--fills", "fills.csv").status == 0


def test_input_past_a_limit_is_refused_by_name(folder, capsys):
    with (folder / "huge").open("wb") as huge:
        huge.write(b"{")
        huge.truncate(2**30)
    (folder / "deep.jsonl").write_text('{"id":' + "[" * 100_000)
    for refused in (check(capsys, file="huge"), check(capsys, key="huge"), check(capsys, "--fills", "huge")):
        assert (refused.status, "huge is over the limit" in refused.err) == (2, True)
    assert "Row 1 of deep.jsonl is not as it was exported: it is nested" in check(capsys, "--fills", "deep.jsonl").err
    note = (folder / "alpha.txt").read_bytes()
    for signatures, status in ((16, 0), (17, 1)):
        (folder / "alpha.txt").write_bytes(note + note.splitlines(keepends=True)[-1] * (signatures - 1))
        assert check(capsys).status == status


@pytest.mark.parametrize(("old", "new"), [("Seed: +5", "Seed: five"), ("\nFills\n", "\nFrills\n"), (r"1\.20", "cheap")])
def test_a_signed_note_that_is_no_statement_is_named(folder, capsys, old, new):
    resigned(folder, old, new)
    assert "cannot read it" in check(capsys).out


def test_a_key_and_an_export_that_powershell_saved_as_utf_16_are_read(folder, capsys):
    fills = call(capsys, "export", "fills", "--db", "floor.db", "--format", "jsonl").out
    (folder / "fills.jsonl").write_text(fills, encoding="utf-8")
    clean = check(capsys, "--fills", "fills.jsonl")
    assert (clean.status, "agrees with your own record" in clean.out) == (0, True)
    for file in (folder / "floor.key", folder / "fills.jsonl"):
        file.write_text(file.read_text(encoding="utf-8"), encoding="utf-16", newline="\r\n")
    assert check(capsys, "--fills", "fills.jsonl") == clean
