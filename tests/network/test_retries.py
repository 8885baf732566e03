"""A reply is lost, or the stream's acknowledgement is: the command is applied once."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from nats.js import JetStreamContext

from terminal.errors import FloorFileError
from terminal.network import subjects
from terminal.network.encryption import PREFIX
from terminal.network.messages import pack
from tests.support.networks import command, eventually, feed, head, order, stop, table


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
