from datetime import timedelta

import pytest

from terminal.floor import events as e
from terminal.floor.commands import CloseDay
from terminal.floor.quotes.market import quotes_in
from tests.support.fix import TERMS, V42, V44, fix_time, mass_quote_fields, pick, utc_now
from tests.support.floors import only, series
from tests.support.program import run_program


def entries(venue):
    with venue.floor.engine.records() as records:
        return records.head()[0]


def test_quotes_set_our_prices_and_other_markets(venue, version):
    client = venue.logged_on(version=version)

    def quote(fields):
        return client.ask("S", {117: "Q", **TERMS[version], 60: utc_now()} | fields)

    assert quote({132: "2.00", 133: "2.10"}) == []
    assert client.order("O1", 1)[0][31] == "2.10"
    (ack,) = quote({132: "2.00", 133: "2.05", 207: "CBOE", 301: 2})
    assert pick(ack, 35, 117, 297) == ("b" if version == V42 else "AI", "Q", "0")
    assert "away_better" in client.order("O2", 1)[0][58]
    quote({132: "2.00", 134: 0, 133: "2.05"})
    assert "no_quote" in client.order("O3", 1, {54: 2})[0][58]
    (refusal,) = quote({132: "3.00", 133: "2.00"})
    assert pick(refusal, 35, 372, 379) == ("j", "S", "Q") and "BidPx (132)" in refusal[58]
    assert quote({301: 1})[0][297] == "5"
    quote({132: "1.00", 207: "ISE", 537: 0})
    assert not venue.floor.state.classes["XYZ"].today.away_quotes[series()]["ISE"].firm


def test_a_logon_does_only_what_it_may(venue, version):
    venue.allow("ROUTER", may=["orders"])
    venue.allow("AWAY", may=["away_quotes"])
    router, away = venue.logged_on("ROUTER", version), venue.logged_on("AWAY", version)
    for client in (router, away):
        assert "may not set the floor's quotes" in client.quote("0", "0.01")[0][58]
        assert pick(client.mass_quote([(50, "0", "0.01")])[0], 35, 297, 368) == ("b", "5", "9")
    assert "other markets" in router.quote("1.00", "1.05", {207: "CBOE"})[0][58]
    assert "may not send orders" in away.order("O1", 1)[0][58]
    assert router.order("O1", 1)[0][31] == "1.20"
    assert away.quote("1.00", "1.05", {207: "CBOE"}) == []
    assert venue.price() == "away_better"


def test_a_logon_without_may_can_only_send_orders(venue):
    venue.allow("PLAIN")
    client = venue.logged_on("PLAIN")
    for market in ({}, {207: "CBOE"}):
        assert pick(client.quote("0", "0.01", market)[0], 35, 380) == ("j", "6")
    assert client.order("O1", 1)[0][31] == "1.20"


def test_a_mass_quote_is_stored_only_when_it_decides_something(venue, version):
    client, before = venue.logged_on(version=version), entries(venue) + 1  # That the stored quote at 50 has lapsed.
    (ack,) = client.mass_quote([(strike, "2.00", f"2.{strike}") for strike in range(50, 60)], {301: 2})
    assert pick(ack, 35, 117, 297) == ("b", "MQ", "0")
    assert client.mass_quote([(51, "2.00", "2.05")], {207: "CBOE"}) == []
    assert entries(venue) == before and not venue.stored("sent")
    assert [venue.price(strike) for strike in (50, 51, 59)] == ["2.50", "away_better", "2.59"]
    if version == V42:
        assert run_program("verify", "--db", venue.floor.path).returncode == 0


def test_a_bad_entry_is_refused_alone_and_named(venue, client):
    quotes = [(51, "2.00", "2.10"), (52, "3.00", "2.00"), (53, "1", "2", {55: "NOPE"}), (54, "2.00", "2.40")]
    (ack,) = client.mass_quote([*quotes, (55, None, None)])
    assert pick(ack, 297, 302, 299, 368) == ("0", "1", "MQ-52,MQ-53,MQ-55", "7,1,8")
    assert "3 of 5" in ack[58] and "BidPx (132)" in ack[58]
    assert [venue.price(strike) for strike in (51, 52, 54)] == ["2.10", "no_quote", "2.40"]


def test_a_malformed_mass_quote_is_rejected_whole(venue, client):
    good = (51, "2.00", "2.10")
    assert pick(client.mass_quote([good, (52, "two", "3")])[0], 35, 371, 373) == ("3", "132", "6")
    assert pick(client.mass_quote([good, (52, "2", "3", {201: 7})])[0], 35, 371, 373) == ("3", "201", "5")
    miscounted = [(296, 1), (302, 1), (295, 2), (299, 1), (55, series()), (132, 1), (133, 2)]
    assert pick(client.ask("i", {117: "Q"}, extra=miscounted)[0], 35, 371, 373) == ("3", "295", "16")
    assert (venue.price(50), venue.price(51)) == ("1.20", "no_quote")


def test_a_quote_cancel_takes_a_series_a_class_or_all_of_the_senders_own(venue, version):
    venue.floor.list_class(on="ABC")
    client = venue.logged_on(version=version)
    client.quote("1.00", "1.30", {202: 53})
    for root in ("XYZ", "ABC"):
        client.mass_quote([(51, "1", "2"), (52, "1", "2")], root=root)

    def standing_after(kind, *named):
        (ack,) = client.ask("Z", {117: "Z", 298: kind, 301: 2, 295: list(named)})
        assert ack[297] == str(kind)
        places = [("XYZ", 50), ("XYZ", 51), ("XYZ", 52), ("XYZ", 53), ("ABC", 51)]
        return [f"{on}{strike}" for on, strike in places if venue.price(strike, on) != "no_quote"]

    assert standing_after(1, TERMS[version] | {202: 51}) == ["XYZ50", "XYZ52", "XYZ53", "ABC51"]
    assert standing_after(3, {55: "ABC"}) == ["XYZ50", "XYZ52", "XYZ53"]
    assert standing_after(4) == ["XYZ50"]
    assert "not listed" in client.ask("Z", {117: "Z", 298: 1, 295: [{55: "NOPE"}]})[0][58]


def standing(venue, root="XYZ"):
    """The markets that have a price in the series. Ours is the empty name."""
    floor = venue.floor.engine.ledger.floor
    return {market for market, quote in quotes_in(floor, floor.listed(root), series(root)) if quote.ask}


def test_a_quote_cancel_takes_only_the_market_that_it_names(venue, version):
    client, named = venue.logged_on(version=version), TERMS[version]
    cases = [
        ({298: 1, 295: [named]}, {"CBOE", "ISE"}),
        ({298: 1, 295: [named | {207: "WHEEL"}]}, {"CBOE", "ISE"}),
        ({298: 3, 295: [{55: "XYZ"}]}, {"CBOE", "ISE"}),
        ({298: 2, 295: [{55: "[N/A]", 167: "OPT"}]}, {"CBOE", "ISE"}),
        ({298: 4, 207: "WHEEL"}, {"CBOE", "ISE"}),
        ({298: 1, 207: "CBOE", 295: [named]}, {"", "ISE"}),
        ({298: 1, 295: [named | {207: "CBOE"}, named | {207: "ISE"}]}, {""}),
        ({298: 4}, set()),
    ]
    for fields, left in cases:
        for market in (None, "CBOE", "ISE"):
            client.mass_quote([(50, "1.00", "1.10")], {207: market})
        assert client.ask("Z", {117: "Z"} | fields) == []
        assert standing(venue) == left, fields


def test_a_quote_cancel_for_another_instrument_takes_nothing(venue, client):
    venue.floor.list_class(on="ABC", roots=["ABCW"])
    for root in ("ABC", "ABCW"):
        client.quote("1.00", "1.10", {55: root})
    for kind in (1, 2, 3):
        for other in ({167: "FUT"}, {461: "FXXXXX"}, {231: 10}):
            assert "Only options" in client.ask("Z", {117: "Z", 298: kind, 295: [{55: "ABC"} | other]})[0][58]
    client.ask("Z", {117: "Z", 298: 1, 295: [{55: "ABCW"}]})
    assert (standing(venue, "ABC"), standing(venue, "ABCW")) == ({""}, set())


@pytest.mark.parametrize("kind", ["S", "i"])
def test_a_refused_update_withdraws_the_price_that_it_was_to_replace(venue, client, kind):
    def update(market, changes):
        if kind == "S":
            return client.message("S", {117: "Q", **TERMS[V44], 207: market, 132: "1.00", 133: "1.10"} | changes)
        return client.message("i", mass_quote_fields(V44, "MQ", [(50, "1.00", "1.10", changes)], {207: market}))

    passed = fix_time(venue.floor.now - timedelta(seconds=1))
    for wrong in ({132: "2.00"}, {133: "-1"}, {132: None, 133: None}, {62: passed}, {133: "one"}, {537: 9}, {58: ""}):
        for market, other in ((None, "CBOE"), ("CBOE", None)):
            client.socket.sendall(update(market, {}) + update(other, {}) + update(market, wrong))
            assert len(client.answers()) == 1
            assert standing(venue) == {other or ""}, wrong
    client.socket.sendall(update("CBOE", {132: "2.00"}) + update("CBOE", {}) + update(None, {132: "2.00"}))
    assert "no_quote" in client.order("O1", 1)[-1][58] and standing(venue) == {"CBOE"}


def test_a_refused_update_leaves_someone_elses_price_alone(venue, client):
    assert client.quote("2.00", "1.00")[0][35] == "j"
    assert venue.price() == "1.20"


def test_quotes_lapse_at_their_time(venue, client):
    soon = fix_time(venue.floor.now + timedelta(seconds=5))
    assert client.quote("1.00", "1.30", {62: soon}) == []
    assert client.mass_quote([(51, "1", "2", {62: soon}), (52, "1", "2")]) == []
    whole_set = mass_quote_fields(client.version, "MQ", [(53, "1", "2")])
    whole_set[296][0][367] = soon
    assert client.ask("i", whole_set) == []
    assert [venue.price(strike) for strike in (50, 51, 52, 53)] == ["1.30", "2.00", "2.00", "2.00"]
    venue.floor.now += timedelta(seconds=6)
    assert [venue.price(strike) for strike in (50, 51, 52, 53)] == ["no_quote", "no_quote", "2.00", "no_quote"]
    assert "ValidUntilTime (62) has passed" in client.quote("1.00", "1.30", {62: soon})[0][58]


@pytest.mark.parametrize("logs_out", [False, True])
def test_quotes_lapse_with_their_connection(venue, logs_out):
    venue.allow("FEED", may=["our_quotes"])
    feed = venue.logged_on("FEED")
    feed.quote("1.00", "1.30")
    feed.mass_quote([(51, "1", "2"), (52, "1", "2")])
    venue.floor.do("quote", series="XYZ271217C00052000", bid="1.00", ask="1.50", by="S")
    if logs_out:
        feed.log_out()
    venue.hang_up(feed)
    assert [venue.price(strike) for strike in (50, 51, 52)] == ["no_quote", "no_quote", "1.50"]


def test_a_resent_quote_never_replaces_a_live_one(venue, client):
    just_now, old = {43: "Y", 122: utc_now()}, {43: "Y", 122: utc_now(seconds=-60)}
    client.quote("1.00", "1.30")
    client.mass_quote([(51, "1", "2")])
    for flags in (just_now, old, {97: "Y"}):
        assert "resent" in client.quote("0", "0.05", flags)[0][58]
        assert "resent" in client.mass_quote([(51, "0", "0.05")], flags)[0][58]
    assert "resent" in client.quote("0", "0.05", old | {202: 52})[0][58]
    assert [venue.price(strike) for strike in (50, 51, 52)] == ["1.30", "2.00", "no_quote"]
    for ask in ("3.00", "3.10"):  # As when an engine queues quotes while it is still logging on.
        assert client.quote("1.00", ask, {43: "Y", 122: utc_now(), 202: 52}) == []
    assert venue.price(52) == "3.10"


def test_a_feeds_quote_wakes_a_resting_order(venue, client):
    venue.floor.order(3, id="WAITS", limit="1.10")
    client.mass_quote([(50, "1.00", "1.10")])
    assert {(fill["order"], fill["price"]) for fill in venue.fills()} == {("WAITS", "1.10")}
    assert only(venue.floor.order(1), e.Fill)


def test_a_feeds_prices_outlast_a_rehearsal(venue, client):
    client.mass_quote([(51, "1", "2")])
    venue.floor.desk.submit_all([CloseDay()], rehearsal=True)
    assert venue.price(51) == "2.00"


@pytest.mark.parametrize(("ending", "is_held"), [("logout", True), ("refusal", True), ("cancel", False)])
def test_only_a_feeds_own_cancel_frees_the_orders_that_wait_for_its_price(venue, client, ending, is_held):
    client.mass_quote([(50, "1.00", "1.10")], {207: "CBOE"})
    venue.floor.order(3, id="WAITS")
    if ending == "logout":
        client.log_out()
    elif ending == "refusal":
        client.mass_quote([(50, "2.00", "1.10")], {207: "CBOE"})
    else:
        client.ask("Z", {117: "Z", 298: 4})
    assert standing(venue) == {""}
    assert ("WAITS" in venue.floor.state.manual_queue) == is_held
