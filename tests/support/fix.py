"""A FIX client on a bare socket. It encodes with simplefix, so it shares no code with the gateway."""

import os
import re
import socket
import subprocess
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cache

import simplefix

from terminal.network.certificates import make_certificates
from tests.support.floors import series
from tests.support.program import PROGRAM, ROOT

V42, V44 = "FIX.4.2", "FIX.4.4"
VERSIONS = (V42, V44)
PASSWORD = "open sesame"
DEADLINE_S = 30
TERMS = {
    V42: {55: "XYZ", 167: "OPT", 200: "202712", 205: "17", 201: "1", 202: "50"},
    V44: {55: "XYZ", 541: "20271217", 461: "OCXXXX", 202: "50"},
}
_FRAME = re.compile(rb"8=FIX\.4\.[24]\x019=(\d+)\x01")


def fix_time(moment):
    return moment.strftime("%Y%m%d-%H:%M:%S")


def utc_now(**offset):
    return fix_time(datetime.now(UTC) + timedelta(**offset))


def pick(message, *tags):
    return tuple(message.get(tag) for tag in tags)


def order_fields(version, id, contracts, changes=None):
    fields = {11: id, 21: 1, **TERMS[version], 54: 1, 60: utc_now(), 38: contracts, 40: 1}
    return fields | (changes or {})


def flattened(pairs):
    """A value that is a list of dicts is a repeating group."""
    for tag, value in pairs:
        if isinstance(value, list):
            yield tag, len(value)
            for entry in value:
                yield from flattened(entry.items())
        else:
            yield tag, value


def mass_quote_fields(version, id, quotes, changes=None, root="XYZ"):
    """Each quote is a strike, a bid, an ask, and perhaps a dict of more fields."""
    entries = [
        {299: f"{id}-{strike}", **TERMS[version], 55: root, 202: strike, 132: bid, 133: ask, **dict(*more)}
        for strike, bid, ask, *more in quotes
    ]
    return {117: id, **(changes or {}), 296: [{302: "1", 311: root, 304: len(entries), 295: entries}]}


def encoded(version, pairs):
    message = simplefix.FixMessage()
    message.append_pair(8, version)
    for tag, value in flattened(pairs):
        if value is not None:
            message.append_pair(tag, value)
    return message.encode()


def decoded(text, lax=False):
    """With `lax`, a tag may be empty or repeated, and repeated values are joined with commas."""
    pairs = [field.split("=", 1) for field in text.split("\x01") if field]
    message = {}
    for tag, value in pairs:
        message[int(tag)] = f"{message[int(tag)]},{value}" if int(tag) in message else value
    assert lax or len(message) == len(pairs), f"a tag is repeated in {text!r}"
    assert lax or all(message.values()), f"a tag has no value in {text!r}"
    return message


@cache
def _dictionary(version):
    import quickfix

    return quickfix.DataDictionary(f"{os.environ['QUICKFIX_SPEC']}/{version.replace('.', '')}.xml")


def check_by_dictionary(message):
    """Raises QuickFIX's own error for a message that is not valid, if QUICKFIX_SPEC names its spec/ folder."""
    if os.environ.get("QUICKFIX_SPEC"):
        import quickfix

        text = re.sub(rb"[\x80-\xff]", b"?", message).decode()  # Its bindings take only UTF-8.
        head = text[: -len("10=000|")]
        dictionary = _dictionary(text[2:9])
        dictionary.validate(quickfix.Message(f"{head}10={sum(head.encode()) % 256:03}\x01", dictionary, True))


def trading_floor(floor, logons=("BUYER",), method="model"):
    """XYZ is open at 1.00 to 1.20, with a guarantee of 50 and turns of at most 10."""
    floor.list_class(method)
    for member in "SABC":
        floor.trades(member, [10] * 5)
    floor.open()
    for comp_id in logons:
        floor.do("allow_fix", comp_id=comp_id, password=PASSWORD, may=["orders", "our_quotes", "away_quotes"])
    return floor


def replayed_floor(floor, logons=("BUYER",)):
    """As `trading_floor`, opened after its date, so that a program on the real clock trades in that day too."""
    floor.now = datetime.now(UTC)
    return trading_floor(floor, logons)


def fill_in_crowd(floor, order, contracts, member="A", price="1.20"):
    ticket = {"id": floor.new_id(), "contracts": contracts, "rule": "collective", "price": price, "by": "S"}
    return floor.do("crowd_order", "XYZ", order=order, responses=[{"member": member, "contracts": contracts}], **ticket)


class Client:
    def __init__(self, address, comp_id="BUYER", version=V44, next_out=1, tls=None, receive_buffer=None):
        self.address, self.comp_id, self.version, self.next_out = address, comp_id, version, next_out
        self.socket = socket.socket()
        if receive_buffer:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.settimeout(DEADLINE_S)
        self.socket.connect(tuple(address))
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="localhost")
        self._buffer = b""

    def message(self, type, fields=None, number=None, extra=()):
        """With a `number`, the client's own count is left alone."""
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        header = {35: type, 49: self.comp_id, 56: "WHEEL", 34: number, 52: utc_now()}
        return encoded(self.version, [*(header | (fields or {})).items(), *extra])

    def send(self, type, fields=None, number=None, extra=()):
        self.socket.sendall(self.message(type, fields, number, extra))

    def receive(self):
        """The next message, checked for length and sum, or None once the gateway has hung up."""
        while not (frame := _FRAME.match(self._buffer)) or len(self._buffer) < frame.end() + int(frame[1]) + 7:
            try:
                data = self.socket.recv(16384)
            except ConnectionError:
                data = b""
            if not data:
                return None
            self._buffer += data
        end = frame.end() + int(frame[1])
        whole, self._buffer = self._buffer[: end + 7], self._buffer[end + 7 :]
        assert whole[end:] == b"10=%03d\x01" % (sum(whole[:end]) % 256)
        check_by_dictionary(whole)
        return decoded(whole.decode("latin-1"), lax=b"\x0135=b\x01" in whole)

    def log_on(self, fields=None):
        self.send("A", {98: 0, 108: 300, 554: PASSWORD} | (fields or {}))
        return self.receive()

    def answers(self):
        """Everything that comes before the answer to a TestRequest."""
        id, found = f"sync{self.next_out}", []
        self.send("1", {112: id})
        while (message := self.receive()).get(112) != id:
            found.append(message)
        return found

    def ask(self, type, fields=None, number=None, extra=()):
        self.send(type, fields, number, extra)
        return self.answers()

    def order(self, id, contracts, changes=None):
        return self.order_message("D", id, contracts, changes)

    def replace(self, id, original, contracts, price, changes=None):
        return self.order_message("G", id, contracts, {41: original, 40: 2, 44: price} | (changes or {}))

    def order_message(self, type, id, contracts, changes):
        return self.ask(type, order_fields(self.version, id, contracts, changes))

    def status(self, id):
        (report,) = self.ask("H", {11: id, 55: "XYZ", 54: 1})
        return report

    def quote(self, bid, ask, changes=None):
        return self.ask("S", {117: "Q", **TERMS[self.version], 132: bid, 133: ask} | (changes or {}))

    def mass_quote(self, quotes, changes=None, root="XYZ"):
        return self.ask("i", mass_quote_fields(self.version, "MQ", quotes, changes, root))

    def cancel(self, id, original):
        return self.ask("F", {11: id, 41: original, 55: series(), 54: 1, 60: utc_now()})

    def until_closed(self):
        return list(iter(self.receive, None))

    def log_out(self):
        self.send("5")
        assert [message[35] for message in self.until_closed()] == ["5"]
        self.close()

    def close(self):
        self.socket.close()


@contextmanager
def serving(path, port=0, window=False):
    """`wheel-terminal serve`, or the window, in a process of its own, and the address that it printed."""
    command = [*PROGRAM, *([] if window else ["serve"]), "--db", str(path), "--fix", f"127.0.0.1:{port}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8", cwd=ROOT) as process:
        try:
            line = next(line for line in process.stdout if line.startswith("FIX is listening on"))
            yield process, ("127.0.0.1", int(line.rpartition(":")[2]))
        finally:
            process.kill()


def make_certificate(folder):
    """The certificate's file ends with its authority's, so a client can trust that same file."""
    made, certificate, key = make_certificates(["localhost"]), folder / "certificate.pem", folder / "key.pem"
    certificate.write_text(made.server + made.authority)
    key.write_text(made.server_key)
    return certificate, key
