from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.floor.commands import COMMANDS, Command
from terminal.floor.parsing import parse_fields, parse_line
from terminal.floor.refusal import Refusal
from tests.support.properties import seeded

ORDER = b'{"do":"order","id":"O","series":"XYZ271217C00050000","side":"buy","contracts":5,"limit":1.15}'
TICKET = b'{"do":"crowd_order","id":"T","class":"XYZ","contracts":5,"rule":"parity","responses":[%s]}'


def refusal_of(parse, given):
    with pytest.raises(Refusal) as caught:
        parse(given)
    return caught.value


def test_a_number_is_read_exactly():
    assert parse_line(ORDER.replace(b"1.15", b"0.30000000000000001")).limit == Decimal("0.30000000000000001")


def test_an_underscore_is_refused_only_in_a_number():
    assert parse_line(ORDER.replace(b'"O"', rb'"\"limit\":\"1_"')).id == '"limit":"1_'
    release = {"do": "release_sign_on", "class": "XYZ", "approved_by": ["ask"], "passphrases": {"ask": "a_b"}}
    assert parse_fields(release).passphrases == {"ask": "a_b"}


@pytest.mark.parametrize(
    ("line", "reason", "field", "mend"),
    [
        (b"order", "bad_json", None, "Mend its syntax"),
        (ORDER + ORDER, "bad_json", None, "not one JSON object"),
        (ORDER.replace(b'"O"', b'"\xe9"'), "bad_json", None, "UTF-8"),
        (b"[" * 100_000, "bad_json", None, "not one JSON object"),
        (b" " * 2**20 + ORDER, "line_too_long", None, "1 MB"),
        (b"[]", "bad_command", "do", "`do` names"),
        (b'{"do":7}', "bad_command", "do", "`do` names"),
        (b'{"do":"ordre"}', "unknown_command", "do", "Did you mean `order`?"),
        (b'{"do":"zz"}', "unknown_command", "do", "page on commands"),
        (ORDER.replace(b"limit", b"limt"), "unknown_field", "limt", "Did you mean `limit`?"),
        (ORDER.replace(b'"side":"buy",', b""), "missing_field", "side", "one of buy, sell"),
        *(
            (ORDER.replace(b":5,", b":%s," % size), "bad_field", "contracts", "from 1 to 1,000,000")
            for size in (b"0", b"-5", b"1000001", b"2.5", b'"5"', b"true", b"null", b"9" * 40)
        ),
        (ORDER.replace(b'"O"', b'"O\\n"'), "bad_field", "id", "on one line"),
        (ORDER.replace(b"1.15", b'"cheap"'), "bad_field", "limit", "a decimal number"),
        (ORDER.replace(b"1.15", b'"1_15"'), "bad_field", "limit", "a decimal number"),
        (ORDER.replace(b"}", b',"do":"close_day"}'), "bad_command", "do", "given twice"),
        (ORDER.replace(b"1.15", b"1e9999999999999999999"), "bad_json", None, "out of range"),
        (b'{"do":"open_day","date":"2026-02-30"}', "bad_field", "date", "such as 2026-03-16"),
        (b'{"do":"show_units","class":"xyz"}', "bad_field", "class", "capital letters"),
        (b'{"do":"void_trade","id":"T","reason":"  "}', "bad_field", "reason", "a few words"),
        (TICKET % b'{"member":"A"}', "missing_field", "responses[0].contracts", "a whole number"),
        (TICKET % b'{"contracts":5,"place":0}', "bad_field", "responses[0].place", "from 1 to 1,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_field_and_the_mend(line, reason, field, mend):
    refusal = refusal_of(parse_line, line)
    assert (refusal.reason, refusal.field) == (reason, field)
    assert mend in refusal.message


@pytest.mark.parametrize(
    ("limit", "reason"), [(float("nan"), "bad_field"), (1e999, "bad_field"), (object(), "bad_json")]
)
def test_a_python_value_that_json_lacks_does_not_make_a_market_order(limit, reason):
    order = {"do": "order", "id": "O", "series": "XYZ271217C00050000", "side": "buy", "contracts": 5}
    assert refusal_of(parse_fields, order | {"limit": limit}).reason == reason


def assert_command_or_short_refusal(parse, given):
    try:
        assert isinstance(parse(given), Command)
    except Refusal as refusal:
        assert 20 < len(refusal.message) < 1000
        assert refusal.message.isprintable()


@seeded(400)
@given(
    st.sampled_from([ORDER, TICKET % b'{"member":"A","contracts":5}']),
    st.integers(0, 120),
    st.integers(0, 9),
    st.binary(max_size=4),
)
def test_damaged_bytes_never_escape_as_an_error(line, at, cut, inserted):
    assert_command_or_short_refusal(parse_line, line[:at] + inserted + line[at + cut :])


ODD_NAMES = ["", "`", "a` - at `$.b", "a` - at `$[0]`", "\n", "x" * 5000]
ODD_VALUES = [
    None,
    True,
    -1,
    2**70,
    1.5,
    "",
    "é\n",
    "x" * 5000,
    [],
    [None],
    [{}],
    {},
    *({name: 1} for name in ODD_NAMES),
]


@pytest.mark.parametrize("name", COMMANDS)
def test_no_value_in_any_field_escapes_as_an_error(name):
    for field in (*COMMANDS[name].__struct_encode_fields__, *ODD_NAMES):
        for value in ODD_VALUES:
            assert_command_or_short_refusal(parse_fields, {"do": name, field: value})


@pytest.mark.parametrize("written", [b"25.0", b"2.5e1", b"25.000"])
def test_a_whole_number_may_be_written_as_a_float(written):
    line = b'{"do":"order","id":"O","series":"X","side":"buy","contracts":%b,"limit":1.150000000000000001}' % written
    assert (parse_line(line).contracts, str(parse_line(line).limit)) == (25, "1.150000000000000001")


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"do": "order", "id": "O", "series": "X", "side": "buy", "contracts": 25.5}, "contracts"),
        ({"do": "order", "id": "O", "series": "X", "side": "buy", "contracts": 25.0, "limit": True}, "limit"),
        ({"do": "quote", "series": "X", "bid": "1_0", "ask": None}, "bid"),
    ],
)
def test_a_price_or_a_size_is_checked_wherever_it_stands(fields, field):
    with pytest.raises(Refusal) as raised:
        parse_fields(fields)
    assert (raised.value.reason, raised.value.field) == ("bad_field", field)


def test_text_that_looks_like_a_price_is_left_alone():
    command = parse_line(b'{"do":"quote","series":"X","bid":"1.00","ask":"1.20","market":"\\"bid\\":\\"1_0"}')
    assert command.market == '"bid":"1_0'
