from datetime import timedelta

import pytest

from terminal.fix import acceptor
from terminal.fix.gateway import Gateway
from terminal.fix.settings import FixSettings, GatewayAddress
from terminal.floor import events as e
from tests.support.fix import PASSWORD, V44, VERSIONS, Client, trading_floor
from tests.support.floors import TOMORROW, only
from tests.support.waiting import wait_until


class Venue:
    """A trading floor with its gateway running, and the clients that a test connects."""

    def __init__(self, floor):
        self.floor = floor
        self.clients = []
        self.start()

    def start(self, *tls_files):
        self.gateway = Gateway(self.floor.engine, FixSettings(GatewayAddress(port=0), *tls_files))
        self.gateway.start()

    def stop(self):
        for client in self.clients:
            client.close()
        self.gateway.stop()

    def connect(self, comp_id="BUYER", version=V44, **options):
        self.clients.append(Client(self.gateway.status().address, comp_id, version, **options))
        return self.clients[-1]

    def logged_on(self, comp_id="BUYER", version=V44, logon=None, **options):
        client = self.connect(comp_id, version, **options)
        client.logon = client.log_on(logon)
        assert client.logon[35] == "A"
        return client

    def allow(self, comp_id, **options):
        self.floor.do("allow_fix", comp_id=comp_id, password=PASSWORD, **options)

    def next_day(self, date=TOMORROW):
        self.floor.do("close_day")
        self.floor.now += timedelta(days=1)
        self.floor.open(date)

    def stored(self, kind, comp_id=""):
        """The names of what the gateway has stored of that kind."""
        with self.floor.engine.records() as records:
            keys = [key for (key,) in records.execute("SELECT key FROM attachments ORDER BY key")]
        return [key.partition(f"\t{kind}/")[2] for key in keys if f"{comp_id}\t{kind}/" in key]

    def price(self, strike=50, on="XYZ"):
        """What a customer who buys one contract pays, or why the order has to wait."""
        events = self.floor.order(1, series=f"{on}271217C{strike * 1000:08}")
        if fills := only(events, e.Fill):
            return str(fills[0].price)
        (manual,) = only(events, e.Manual)
        self.floor.do("cancel_order", id=manual.order, reason="Only looking")
        return manual.reason

    def hang_up(self, client):
        client.close()
        wait_until(lambda: client.comp_id not in [each.comp_id for each in self.gateway.status().clients])

    def again(self, client, logon=None):
        """The same session on a new connection."""
        return self.logged_on(client.comp_id, client.version, logon, next_out=client.next_out)

    def fills(self):
        with self.floor.engine.records() as records:
            return list(records.rows("SELECT * FROM fills ORDER BY id"))

    def filled(self):
        return sum(fill["contracts"] for fill in self.fills())


@pytest.fixture
def venue(stored_floor, monkeypatch, caplog):
    monkeypatch.setattr(acceptor, "WRONG_PASSWORD_PAUSE_S", 0)
    venue = Venue(trading_floor(stored_floor, ("BUYER", "OTHER")))
    yield venue
    venue.stop()
    assert not [record for record in caplog.get_records("call") if record.levelname == "ERROR"]


@pytest.fixture(params=VERSIONS)
def version(request):
    return request.param


@pytest.fixture
def client(venue):
    return venue.logged_on()
