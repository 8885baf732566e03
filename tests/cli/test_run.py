import codecs
import io

import pytest

from terminal.cli.run import CHUNK_BYTES, batches_of_lines
from terminal.floor.fields import MAX_LINE_BYTES
from tests.support.record import OPENING, as_lines, call, make_floor, order, sql

MEMBER = {"do": "add_member", "id": "Zoë", "firm": "Ærø", "role": "market_maker"}
MEMBER_LINE = '{"do": "add_member", "id": "Zoë", "firm": "Ærø", "role": "market_maker"}'
FED = b'"XYZ271217C00050000"'


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, *options):
        (file := tmp_path / "commands.jsonl").write_bytes(content if isinstance(content, bytes) else content.encode())
        return call(capsys, "run", file, *options)

    return run


def refusals(result):
    return [(event["line"], event["reason"]) for event in result.events if event["event"] == "refused"]


def test_without_a_file_nothing_is_kept(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(as_lines([*OPENING, order(19)]))
    assert (result.status, result.err) == (0, "")
    assert sum(event["contracts"] for event in result.events if event["event"] == "fill") == 20
    assert [file.name for file in tmp_path.iterdir()] == ["commands.jsonl"]


def test_a_refused_line_is_named_and_the_rest_still_run(run):
    result = run(f'\n{{"do": \n  \r\n[1]\n{MEMBER_LINE}\n{{"do": "close_day"}}\n{{"do": "dance"}}')
    assert result.status == 1
    assert refusals(result) == [(2, "bad_json"), (4, "bad_command"), (6, "day_not_open"), (7, "unknown_command")]
    assert result.events[2]["member"] == "Zoë"


@pytest.mark.parametrize("user", [(), ("--user", "S")])
@pytest.mark.parametrize(
    ("quotes", "reason", "field"),
    [
        (b'[[%b, "1.00"]]' % FED, "bad_field", "quotes[0]"),
        (b'[[%b, "1.00", 1.1], [%b, "1.20", "1.10"]]' % (FED, FED), "crossed_quote", "quotes[1]"),
        (b"null", "bad_field", "quotes"),
        (b'[[%b, "\xff", null]]' % FED, "bad_json", None),
        (b'[[%b, "1.00",]]' % FED, "bad_json", None),
    ],
)
def test_a_feeds_quotes_are_checked_though_they_are_read_late(run, tmp_path, user, quotes, reason, field):
    run(as_lines(OPENING), "--db", tmp_path / "floor.db")
    feed = b'{"do": "feed_quotes", "quotes": %b}\n'
    lines = feed % (b"[[%b, 1.05, 1.15]]" % FED) + feed % quotes + as_lines([order(0, contracts=1)]).encode()
    events = run(lines, "--db", tmp_path / "floor.db", *user).events
    assert [(each["line"], each["reason"], each["field"]) for each in events if "line" in each] == [(2, reason, field)]
    assert [each["price"] for each in events if each["event"] == "fill"] == ["1.15"]


def test_lines_are_counted_across_commits(run):
    passphrase = {"do": "set_passphrase", "member": "CHAIR", "passphrase": "long enough"}
    result = run(as_lines(OPENING) + "\n" * CHUNK_BYTES + as_lines([{}, passphrase, {}, passphrase, {}]))
    assert [line - len(OPENING) - CHUNK_BYTES for line, _ in refusals(result)] == [1, 3, 5]


def test_a_feed_sent_again_fills_nothing_twice(run, tmp_path):
    path, feed = make_floor(tmp_path / "floor.db"), as_lines(map(order, range(3)))
    assert run(feed, "--db", path).status == 0
    again = run(feed, "--db", path)
    assert (again.status, len(again.events)) == (1, 3)
    assert refusals(again) == [(line, "duplicate_id") for line in (1, 2, 3)]
    assert sql(path, "SELECT sum(contracts) FROM fills") == [(1 + 2 + 3,)]


def test_a_close_is_followed_by_the_days_last_hash(run, tmp_path):
    result = run(as_lines([*OPENING, {"do": "close_day"}, MEMBER]), "--db", path := tmp_path / "floor.db")
    closed, sealed, _ = result.events[-3:]
    [(digest,)] = sql(path, "SELECT hash FROM journal WHERE entry = ?", len(OPENING) + 1)
    assert closed["event"] == "day_closed"
    assert sealed == {"event": "day_sealed", "date": "2026-03-16", "entry": len(OPENING) + 1, "hash": digest}


def test_limits_are_allowed_and_one_more_is_refused(run):
    listing = OPENING[10] | {"class": "BIG"}
    trade = {"do": "trade", "id": "T", "class": "XYZ", "member": "A"}
    pairs = [(order(1), "contracts", 1_000_000), (trade, "contracts", 1_000_000), (listing, "guarantee", 10_000)]
    result = run(as_lines([*OPENING, *(each | {field: most + over} for each, field, most in pairs for over in (1, 0))]))
    refused = [event for event in result.events if event["event"] == "refused"]
    assert [(event["line"] - len(OPENING), event["field"]) for event in refused] == [
        (1, "contracts"),
        (3, "contracts"),
        (5, "guarantee"),
    ]
    assert "from 1 to 1,000,000" in refused[0]["message"]


def test_a_line_may_be_one_megabyte_and_no_more(run):
    line = MEMBER_LINE.encode()
    hidden = b" " * 2 * MAX_LINE_BYTES + line + b" " * 2 * CHUNK_BYTES
    result = run(b"\n".join([line.ljust(MAX_LINE_BYTES + 1), hidden, line.ljust(MAX_LINE_BYTES)]))
    assert refusals(result) == [(1, "line_too_long"), (2, "line_too_long")]
    assert result.events[-1]["member"] == "Zoë"


def test_an_endless_line_takes_bounded_memory():
    [[cut, after]] = batches_of_lines(io.BytesIO(b"x" * 20 * MAX_LINE_BYTES + b"\nnext\n"))
    assert MAX_LINE_BYTES < len(cut) <= MAX_LINE_BYTES + 2 * CHUNK_BYTES
    assert after == b"next"


class Trickle(io.BytesIO):
    def read1(self, size):
        return self.read(1)


@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_lines_read_alike_in_each_marked_encoding_however_they_arrive(stream, mark, encoding):
    batches = batches_of_lines(stream(mark + "Zoë\r\n\n😀\u010a\nend".encode(encoding)))
    assert [line.decode().strip() for batch in batches for line in batch] == ["Zoë", "", "😀\u010a", "end"]


@pytest.mark.parametrize(
    "content",
    [
        MEMBER_LINE.encode("cp1252"),
        MEMBER_LINE.encode("utf-16-le"),
        MEMBER_LINE.replace("ë", "\ud800").encode("utf-16", "surrogatepass"),
    ],
)
def test_text_that_cannot_be_read_is_refused_and_not_guessed_at(run, content):
    [refused] = run(content).events
    assert refused["message"].endswith("Save the file as UTF-8.")


def test_lines_that_end_in_a_carriage_return_are_told_so(run):
    assert "LF or CRLF" in run(f"{MEMBER_LINE}\r{MEMBER_LINE}\r").out


def test_what_cannot_run_exits_2_and_makes_no_floor(run, capsys, tmp_path):
    assert call(capsys, "run", tmp_path / "missing.jsonl", "--db", tmp_path / "floor.db").status == 2
    assert list(tmp_path.iterdir()) == []
    swapped = run(MEMBER_LINE, "--db", tmp_path / "commands.jsonl")
    assert (swapped.status, swapped.out) == (2, "")
    assert "is not a floor file" in swapped.err
