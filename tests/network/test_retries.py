"""A reply is lost, or the stream's acknowledgement is: the command is applied once."""

from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import pytest
from nats.js import JetStreamContext

from terminal.cli.common import CouldNotRun
from terminal.cli.run import run_commands
from terminal.errors import FloorFileError
from terminal.floor import events as e
from terminal.journal.entries import encode
from terminal.network import subjects
from terminal.network.encryption import PREFIX
from terminal.network.messages import pack
from terminal.views import queries as q
from tests.support.floors import only, series
from tests.support.networks import command, eventually, feed, head, order, passphrase_of, stop, table
from tests.support.program import json_lines


def quote(bid):
    """It has no id of its own, so the floor would accept it twice."""
    return command("quote", series="XYZ271217C00050000", bid=bid, ask="2.00")


def lose_answers(monkeypatch, host, how_many):
    lost, send = [], host._bus.send

    def lossy(subject, payload):
        if subject == subjects.answers("desk-1") and len(lost) < how_many:
            lost.append(payload)
        else:
            send(subject, payload)

    monkeypatch.setattr(host._bus, "send", lossy)
    return lost


def test_a_lost_answer_is_asked_for_again(network, monkeypatch):
    host, desk = network.host(), network.feed(user="OBO")
    before, lost = head(host.engine)[0], lose_answers(monkeypatch, host, 1)

    outcome = desk.submit(quote("1.05"))

    assert len(lost) == 1
    assert outcome.entry == head(host.engine)[0] == before + 1


def test_the_next_host_gives_the_answer_that_was_lost(network, monkeypatch):
    first, second = network.host(), network.host("host-2", until="standing by")
    desk = network.feed(user="OBO")
    before, lost = head(first.engine)[0], lose_answers(monkeypatch, first, 1000)
    too_early = command("void_trade", id="T1", reason="Refused, since the trade comes after it.")
    batch = [quote("1.05"), too_early, command("trade", "XYZ", id="T1", member="A", contracts=3)]

    with ThreadPoolExecutor() as pool:
        pending = pool.submit(desk.submit_all, batch)
        eventually(lambda: lost)
        stop(first)
        outcomes = pending.result()

    assert [outcome.entry for outcome in outcomes] == [before + 1, 0, before + 2]
    assert outcomes[1].refusal.reason == "answer_lost"
    assert head(second.engine)[0] == before + 2
    assert not desk.is_locked_out()


def test_a_feed_that_got_no_answer_is_told_where_to_go_on_and_what_became_of_its_orders(network, monkeypatch, capfd):
    host, desk = network.host(), network.feed(user="BROKER")
    lines = [{"do": "order", "id": f"O{n}", "series": series(), "side": "buy", "contracts": 7} for n in range(3)]
    text = b"".join(encode(line) + b"\n" for line in lines)
    lost, desk._patience_s = lose_answers(monkeypatch, host, 1000), 0
    with ThreadPoolExecutor() as pool:
        running = pool.submit(run_commands, desk, BytesIO(text))
        eventually(lambda: lost and table(host.engine, "orders"))
        stop(host)
        with pytest.raises(CouldNotRun, match=r"lines 1 to 3, so they may or may not be stored\. Go on from line 1:"):
            running.result()
    assert capfd.readouterr().out == ""

    host = network.host()
    run_commands(network.feed(user="BROKER"), BytesIO(text))

    refusals, fills = json_lines(capfd.readouterr().out), table(host.engine, "fills")
    assert [(each["reason"], each["entry"]) for each in refusals] == [
        ("duplicate_id", row["entry"]) for row in table(host.engine, "orders")
    ]
    told = [(event["id"], event["contracts"]) for each in refusals for event in each["original"] if "price" in event]
    assert told == [(row["id"], row["contracts"]) for row in fills] != []


def test_another_firm_that_uses_the_same_id_learns_nothing_of_the_original(network):
    host = network.host()
    feed(host).submit_all(
        [
            command("add_member", id="RIVAL", firm="FRIVAL", role="floor_broker"),
            command("set_passphrase", member="RIVAL", passphrase=passphrase_of("RIVAL")),
        ]
    )
    assert network.feed(user="BROKER").submit(order("O1")).refusal is None

    refusal = network.feed("desk-2", "RIVAL").submit(order("O1")).refusal

    assert (refusal.reason, refusal.entry, refusal.original) == ("duplicate_id", None, ())


def test_a_feeds_prices_reach_the_active_host_store_nothing_and_are_gone_after_a_takeover(network):
    first = network.host()
    network.host("host-2", until="standing by")
    desk, before = network.feed(user="OBO"), head(first.engine)
    fed = "XYZ271217C00077000"

    def ask_price():
        return list(desk.ask(q.FindSeries("XYZ", fed)).rows)

    assert desk.submit(command("feed_quotes", quotes=[[fed, "1.00", "1.10"]])).refusal is None
    assert (head(first.engine), ask_price()) == (before, [fed])
    stop(first)

    assert ask_price() == []
    desk.submit(command("feed_quotes", quotes=[[fed, "1.00", "1.10"]]))
    outcome = desk.submit(command("order", id="O1", series=fed, side="buy", contracts=2))
    assert [str(fill.price) for fill in only(outcome.events, e.Fill)] == ["1.10"]


def test_a_late_second_try_of_a_refused_command_is_not_applied(network, monkeypatch):
    host, desk = network.host(), network.feed(user="OBO")
    bus, sent, send = desk.client.bus, [], desk.client.bus.send
    monkeypatch.setattr(bus, "send", lambda *message: sent.append(message) or send(*message))
    assert desk.submit(command("void_trade", id="T1", reason="Typo")).refusal
    subject, call = sent[0]
    feed(host).submit(command("trade", "XYZ", id="T1", member="A", contracts=3))
    answers = lose_answers(monkeypatch, host, 1)

    for junk in (b"", b"\xc1", pack({"line": "../x"}), call[:20], call[:45], call[:-1], PREFIX + bytes(60)):
        send(subject, junk)
    send(subject, call)

    eventually(lambda: answers)
    assert table(host.engine, "trades")[-1]["void_entry"] is None
    assert desk.submit(order("O1")).refusal is None


@pytest.mark.parametrize("stored", [True, False])
def test_an_append_that_times_out_is_settled_by_asking_the_stream(network, monkeypatch, stored):
    host, desk = network.host(), network.feed(user="OBO")
    before, publish = network.stream_info().state.last_seq, JetStreamContext.publish

    async def once_unanswered(*arguments, **options):
        monkeypatch.setattr(JetStreamContext, "publish", publish)
        if stored:
            await publish(*arguments, **options)
        raise TimeoutError

    monkeypatch.setattr(JetStreamContext, "publish", once_unanswered)

    assert desk.submit(order("O1")).refusal is None
    assert JetStreamContext.publish is publish
    assert network.stream_info().state.last_seq == before + 1
    assert len(table(host.engine, "orders")) == 1


def test_a_commit_that_the_stream_took_and_the_disk_did_not_is_recovered(network):
    host, desk = network.host(), network.feed(user="OBO")
    journal, before = host.engine.ledger.journal, head(host.engine)[0]

    def fail_once():
        del journal.commit
        raise FloorFileError("The disk is full.")

    journal.commit = fail_once

    assert desk.submit(quote("1.05")).entry == before + 1
    assert "commit" not in vars(journal)
    assert head(host.engine)[0] == before + 1
