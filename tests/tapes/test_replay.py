import pytest

from terminal.demo.tape_floor import TapeFloor
from terminal.floor.refusal import Refusal
from terminal.places import resource
from terminal.rules.methods import METHODS
from terminal.tapes.fitting import as_class, for_floor
from terminal.tapes.player import FULL_SPEED
from terminal.tapes.replay import Replay
from terminal.tapes.result import compare_methods, figures, result_document
from terminal.tapes.sides import Sides
from terminal.views.queries import GetBoard
from tests.support.floors import SampleFloor


def tape_text(*prints, day="2026-03-16", root="XYZ"):
    """Each print is a size, a price, a bid and an ask, a minute after the one before."""
    rows = (f"{day} 10:{n:02}:00,{root}260918C00050000,{each.replace(' ', ',')}" for n, each in enumerate(prints))
    return "\n".join(["time,series,size,price,bid,ask", *rows])


def played(replay):
    while replay.next_print:
        replay.play()
    return figures(replay)


def fills(floor):
    with floor.engine.records() as records:
        return [
            tuple(row.values())
            for row in records.rows_of_days(None, None, 'SELECT "order", member, contracts, price FROM fills')
        ]


def test_the_customer_is_on_the_nearer_side_and_else_follows_the_last_move(read):
    quotes = (
        "1.10 1.00 1.20",
        "1.10 1.00 1.20",
        "1.19 1.00 1.20",
        "1.01 1.00 1.20",
        "1.10 1.00 1.20",
        "1.10 1.00 1.20",
    )
    sides = Sides()
    prints = read(tape_text(*(f"1 {each}" for each in (*quotes, "1.05 1.00 1.10", "2.00 1.00 0")))).prints
    assert " ".join(map(sides.of, prints)) == "buy sell buy sell buy buy sell sell"


def test_the_result_says_what_went_to_the_wheel_what_rested_and_what_needed_a_person(read):
    prints = ("5 1.20 1.00 1.20", "80 1.20 1.00 1.20", "7 1.15 1.00 1.20", "3 1.00 1.00 1.15", "2 1.02 1.00 1.15")
    with TapeFloor(read(tape_text(*prints))) as floor:
        found = played(floor.player.replay)
        assert not floor.desk.ask(GetBoard()).is_open
    assert {fate: tuple(found[fate].values()) for fate in ("wheel", "book", "rested", "person", "refused")} == {
        **{"wheel": (2, 8), "book": (0, 0), "rested": (2, 9)},
        **{"person": (1, 80), "refused": (0, 0)},
    }
    assert (found["rested_then"], found["reasons"]) == ({"wheel": 7, "book": 0}, {"over_guarantee": 1})


def test_on_a_sample_floor_an_order_trades_with_one_that_rests(read):
    with TapeFloor(read(tape_text("7 1.15 1.00 1.20", "3 1.00 1.00 1.20"))) as floor:
        found = played(floor.player.replay)
    assert (found["book"], found["rested_then"]) == ({"orders": 1, "contracts": 3}, {"wheel": 0, "book": 3})


def test_a_weekly_root_shares_its_class_and_a_night_session_belongs_to_its_market_date(read):
    rows = [f"^XYZ,{root},2026-03-16,2026-03-15 21:00:00,2026-09-18,50,C,5,1.2,1,1.2" for root in ("XYZ", "XYZW")]
    tape = read(
        "\n".join(
            ["underlying_symbol,root,market_date,quote_datetime,expiration,strike,type,size,price,bid,ask", *rows]
        )
    )
    with TapeFloor(tape) as floor:
        found = played(floor.player.replay)
    assert (found["classes"], str(found["days"][0]), found["wheel"]["contracts"]) == (["XYZ"], "2026-03-16", 10)


def test_the_sample_tape_gives_the_same_fills_at_any_speed_and_accounts_for_every_contract(read):
    tape, results = read(resource("samples/tape.csv").read_bytes()), []
    for speed in (FULL_SPEED, 97):
        with TapeFloor(tape) as floor:
            player, replay = floor.player, floor.player.replay
            player.speed = speed
            while not player.is_over:
                player.advance(1)
            results.append(fills(floor))
            compared = compare_methods(floor.desk, replay)
            table = result_document(floor.desk, replay, compared).sections[1].table
    assert results[0] == results[1] and tape.left_out == {"cancelled": 3}
    assert replay.tally.contracts.total() == sum(each.contracts for each in tape.prints)
    assert compared["ACME"]["model"]["orders_changed"] == 0 < compared["ACME"]["rotation"]["orders_changed"]
    totals = {sum(row[at] for row in table.rows) for at in range(1, len(table.columns))}
    assert len(table.columns) == len(METHODS) + 2 and totals == {sum(fill[2] for fill in results[0])}


def test_the_player_follows_the_tapes_clock_pauses_and_skips_the_night(read):
    text = tape_text(*["1 1.20 1.00 1.20"] * 3) + "\n2026-03-17 09:30:00,XYZ260918C00050000,1,1.2,1,1.2"
    with TapeFloor(read(text)) as floor:
        player, counts = floor.player, []
        for paused, seconds in ((False, 0.5), (True, 100), (False, 0.4), (False, 0.2), (False, 1), (False, 0.1)):
            player.paused = paused
            player.advance(seconds)
            counts.append(player.replay.played)
        assert (counts, player.is_over, str(floor.desk.ask(GetBoard()).day)) == ([1, 1, 1, 2, 3, 4], True, "2026-03-17")


def test_a_tape_joins_an_open_day_and_is_not_played_into_it_twice(read):
    floor = SampleFloor(is_practice=True)
    floor.list_class("classic")
    floor.open()
    tape = as_class(read(tape_text("5 1.20 1.00 1.20", day="2026-03-02", root="QQQ")), "xyz")
    first, again = (played(Replay(floor.desk, for_floor(tape, floor.desk.ask(GetBoard())))) for _ in range(2))
    assert (first["wheel"]["contracts"], str(first["days"][0]), floor.state.is_open) == (5, "2026-03-16", True)
    assert (again["wheel"]["contracts"], again["refusals"][0]["reason"]) == (0, "duplicate_id")


def test_a_tape_that_does_not_fit_the_floor_is_refused_with_the_cause(read, floor):
    floor.list_class()
    floor.open()
    floor.do("close_day")
    board, two = floor.desk.ask(GetBoard()), tape_text("1 1 1 2") + "\n2026-03-16 11:00,ABC260918C50,1,1,1,2"
    with pytest.raises(Refusal, match="lists none of the tape's classes"):
        for_floor(read(tape_text("1 1 1 2", root="QQQ")), board)
    with pytest.raises(Refusal, match="has already closed 2026-03-16"):
        for_floor(read(two), board)
    with pytest.raises(Refusal, match=r"no prints of 'QQQ'\. It has ABC, XYZ"):
        as_class(read(two), "QQQ")
    assert for_floor(read(two.replace("03-16", "03-17")), board).left_out == {"not_listed": 1}
