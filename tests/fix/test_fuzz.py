import re

from hypothesis import given, settings
from hypothesis import strategies as st

from terminal.fix.codec import Parser
from terminal.fix.dispatcher import SessionInterest
from terminal.fix.logon import authorization_of
from terminal.fix.session import FixSession
from terminal.fix.store import MessageStore, SessionState
from terminal.fix.tags import TAG_NAMES
from terminal.journal.records import LAST
from tests.support.fix import V44, VERSIONS, check_by_dictionary, decoded, encoded, order_fields, trading_floor, utc_now
from tests.support.floors import SampleFloor, series

fuzz = settings(derandomize=True, deadline=None, database=None, max_examples=200)
PIECES = [b"8=FIX", b"8=FIX.4.4\x01", b"9=", b"9=5\x01", b"9=900\x0135=", b"35=0\x01", b"\x0110=", b"000\x01", b"\x01"]
noise = st.lists(st.sampled_from(PIECES) | st.binary(max_size=6), max_size=8).map(b"".join)
AWKWARD = ["", "0", "1", "2", "3", "-1", "Y", "1.5", ".", "NaN", "9" * 19, "0" * 30, " ", "²", "\x7f", "x" * 200]
values = st.none() | st.sampled_from([*AWKWARD, "20271217", "00000000", "OPXXXX", series()]) | st.text(max_size=4)


def read_all(stream, step):
    parser, found = Parser(), []
    for start in range(0, len(stream), step):
        parser.feed(stream[start : start + step])
        found += iter(parser.next_message, None)
    return found


@fuzz
@given(st.lists(noise, min_size=1, max_size=4), st.integers(1, 90))
def test_every_good_message_is_found_among_noise_however_it_is_cut(noises, step):
    stream = b"".join(junk + encoded(V44, [(35, "0"), (34, number)]) for number, junk in enumerate(noises))
    stream += encoded(V44, [(35, "1")])
    numbers = [message.fields[34] for message in read_all(stream, step) if 34 in message.fields]
    assert numbers == [str(number) for number in range(len(noises))]


@fuzz
@given(st.data())
def test_a_message_with_any_byte_changed_is_not_delivered(data):
    whole = bytearray(encoded(V44, [(35, "D"), (11, "O1"), (38, 25), (44, "1.20")]))
    whole[data.draw(st.integers(0, len(whole) - 1))] ^= data.draw(st.integers(1, 255))
    assert read_all(bytes(whole), 7) == []


@fuzz
@given(noise.filter(bool), st.integers(1, 40))
def test_a_data_field_may_hold_any_bytes(content, step):
    content += b"\x0110=000\x018=FIX"
    (message,) = read_all(encoded(V44, [(35, "0"), (95, len(content)), (96, content), (58, "after")]), step)
    assert (message.fields[96].encode("latin-1"), message.fields[58], message.flaw) == (content, "after", None)


def test_any_message_gets_sound_answers_and_no_order_is_left_without_one():
    with SampleFloor() as floor:
        trading_floor(floor)

        @settings(fuzz, max_examples=400)
        @given(
            st.sampled_from(VERSIONS),
            st.sampled_from("DDDDFGGHSqiZf0123459A"),
            st.dictionaries(st.sampled_from([tag for tag in TAG_NAMES if tag not in (8, 35)]), values, max_size=4),
        )
        def check(version, kind, changes):
            header = {35: kind, 49: "BUYER", 56: "WHEEL", 34: 2, 52: utc_now()}
            body = order_fields(version, floor.new_id(), 5, {41: "N1", 117: "Q", 132: "1.00", 133: "1.20"})
            body |= {530: 7, 298: 1, 326: 17, 296: 1, 302: 1, 295: 1, 299: "E"} if kind in "qiZf" else {}
            stream = encoded(version, (header | {35: "A", 34: 1, 108: 30}).items())
            logon, message = read_all(stream + encoded(version, (header | body | changes).items()), 4096)
            store = MessageStore(floor.engine, "BUYER")
            with store.in_use():
                store.state = SessionState(version=version, firm=None, reported_through=store.records.head()[0])
                authorization = floor.engine.inspect(lambda held: authorization_of(held, "BUYER"))
                session = FixSession(store, authorization, SessionInterest(since=LAST), logon, 0)
                session.receive(message, 0)
                session.application.flush()
                sent = session.outbox.take(2**20).decode("latin-1")
            texts = re.findall(r"8=FIX.*?\x0110=\d{3}\x01", sent, re.DOTALL)
            for text in texts:
                check_by_dictionary(text.encode("latin-1"))
            answers = list(map(decoded, texts))
            assert answers[0][35] == "A"
            if kind in "DFGHqf" and 34 not in changes:
                assert len(answers) > 1 and store.state.next_in == 3

        check()
