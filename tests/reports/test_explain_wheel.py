from decimal import Decimal

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.host.local_desk import LocalDesk
from terminal.views.queries import ExplainFill
from terminal.views.why.fills import explain_fill
from tests.faults.upgrade import put_old_floor
from tests.support.answers import ask, model_floor, rows, words
from tests.support.floors import TOMORROW, SampleFloor, only, series


def why(floor, fill, user=None):
    return ask(floor, explain_fill, fill.id, user=user).document


def first_fill(floor, member, **wanted):
    fills = only(floor.orders(4, 50), e.Fill)
    return next(f for f in fills if f.member == member and all(getattr(f, k) == v for k, v in wanted.items()))


def test_a_model_fill_is_traced_from_the_price_back_to_the_trades(floor):
    floor.list_class()
    floor.trades("A", [300, 20])
    floor.trades("B", [20] * 4)
    floor.open(signed_on="AB")
    document = why(floor, first_fill(floor, "A"))
    text = words(document)
    assert "The price is our own offer of 1.20." in text
    assert "at most 5% of 400, which is 20. That cut 1 of FA's, leaving it 40 eligible contracts." in text
    assert "For eligible contracts: 80 × 40 ÷ 120 = 26.67. For trades: 20 × 2 ÷ 6 = 6.67." in text
    assert "Together that is 33.33, and to the nearest whole percent 33%." in text
    assert "99 × 33 ÷ 100 = 32.67" in text
    assert "FA held 33 of the 100 units" in text
    assert [(row["Contracts"], row["Counted for"], row["Note"]) for row in rows(document, "The trades")] == [
        (300, 20, "Capped"),
        (20, 20, ""),
    ]


def test_a_turn_that_runs_on_into_the_next_order(floor):
    model_floor(floor)
    floor.open()
    while (fill := only(floor.order(3), e.Fill)[0]).turn_before != 6 or fill.turn_contracts != 10:
        pass
    assert "Earlier orders had taken 6 of it, which left 4, and the order had 3 still to fill" in words(
        why(floor, fill)
    )


def test_what_a_holder_has_had_of_a_revolution_is_its_earlier_fills(floor):
    model_floor(floor)
    floor.open()
    fills = [fill for fill in only(floor.orders(14, 7), e.Fill) if fill.member == "A"]
    had = sum(fill.contracts for fill in fills[:-1])
    assert had > 30
    assert f"A revolution gives FA 49 contracts, and it had had {had} in this one." in words(why(floor, fills[-1]))


def test_the_turn_in_which_the_day_began_spans_two_revolutions(floor):
    model_floor(floor)
    floor.open()
    first, *later = only(floor.orders(2, 50), e.Fill)
    assert first.turn_contracts < later[-1].turn_contracts
    assert "This was the day's first fill" in words(why(floor, first))
    assert f"its last {first.turn_contracts} belong to the next revolution" in words(why(floor, later[-1]))


def test_later_changes_do_not_alter_the_answer_and_are_marked(floor):
    floor.list_class(cap_percent=None)
    for id, fields in {"kept": {}, "voided after": {}, "voided before": {}, "phoned": {"in_person": False}}.items():
        floor.do("trade", "XYZ", id=id, member="A", contracts=10, date="2026-03-12", **fields)
    floor.trades("B", [20])
    floor.do("void_trade", id="voided before", reason="Twice.")
    floor.open()
    fill = first_fill(floor, "A")
    before = words(why(floor, fill))
    floor.do("void_trade", id="voided after", reason="Twice.")
    floor.do("trade", "XYZ", id="late", member="A", contracts=900, date="2026-03-12")
    floor.do("close_day")
    floor.do("change_member", member="A", firm="Elsewhere", by="COM")
    floor.do("change_class", "XYZ", wedge=3, guarantee=10, by="COM")
    floor.open(TOMORROW)
    after = why(floor, fill)
    assert words(after) == before
    assert {row["Trade"]: (row["Counted for"], row["Note"]) for row in rows(after, "The trades")} == {
        "kept": (10, ""),
        "voided after": (10, "Voided since"),
        "voided before": (0, "Void"),
        "phoned": (0, "Not in person"),
        "late": (0, "Entered after the ratios were fixed"),
    }


def test_units_that_were_worked_out_again_and_a_review_that_moved_back(floor):
    floor.list_class(cap_percent=None, review_days=1)
    floor.trades("A", [10])
    floor.do("trade", "XYZ", id="false", member="A", contracts=80, date="2026-03-13")
    floor.trades("B", [10])
    floor.open()
    earlier = first_fill(floor, "A")
    floor.do("void_trade", id="false", reason="Nobody saw it.")
    floor.do("recompute_units", "XYZ", reason="A false trade", by="COM")
    before, after = why(floor, earlier), why(floor, first_fill(floor, "A"))
    assert [row["Note"] for row in rows(before, "The trades")] == ["", "Voided since"]
    assert [row["Note"] for row in rows(after, "The trades")] == ["", "Void"]
    assert "worked out again" not in words(before)
    assert "COM had the period's units worked out again at 10:00:00 on 2026-03-16, saying “A false" in words(after)
    assert "No trading day fell between 2026-03-13 and 2026-03-16, so the review ends there." in words(after)


def test_a_trade_counts_only_if_a_witness_had_confirmed_it_when_the_ratios_were_fixed(floor):
    floor.list_class(cap_percent=None)
    for id in ("in time", "too late", "never"):
        floor.do("trade", "XYZ", id=id, member="A", contracts=10, date="2026-03-13", by="A")
    floor.do("confirm_trade", id="in time", by="BROKER")
    floor.open()
    floor.do("confirm_trade", id="too late", by="BROKER")
    trades = rows(why(floor, first_fill(floor, "A")), "The trades")
    assert [(row["Counted for"], row["Note"]) for row in trades] == [
        (10, ""),
        (0, "Confirmed after the ratios were fixed"),
        (0, "No witness had confirmed it"),
    ]


def test_a_ratio_just_under_a_half_does_not_read_as_a_half(floor):
    floor.list_class("spoke")
    floor.trades("A", [30_499])
    floor.trades("B", [69_501])
    floor.open()
    assert "= just under 30.5, and to the nearest whole percent 30%" in words(why(floor, first_fill(floor, "A")))


def test_a_newcomer_is_told_why_it_has_one_unit(floor):
    model_floor(floor)
    floor.open()
    text = words(why(floor, first_fill(floor, "S")))
    assert "FS had no ratio of 1% or more" in text
    assert "FS had no trade from 2026-03-02 to 2026-03-15." in text


def test_a_holder_that_the_wedge_holds_back_and_a_firm_of_two(floor):
    floor.do("add_member", id="A2", firm="FA", role="market_maker")
    floor.list_class(market_makers=["A", "A2"], cap_percent=None)
    floor.trades("A", [10] * 19)
    floor.trades("S", [10])
    floor.open()
    text = words(why(floor, first_fill(floor, "A2", turn_contracts=10)))
    assert "The others had 5 units to part its turns, so it turned with 10 × 5 = 50 of its 95 units." in text
    assert "A revolution gives FA 50 contracts" in text
    assert "A and A2 take FA's turns in rotation, and this one was A2's." in text


def after_changes(floor, units, steps):
    """The answers for the last order's fills. A step is an order's size, or a member who signs off or on."""
    floor.list_class(cap_percent=None)
    for member, count in units.items():
        floor.trades(member, [10] * (count // 10))
    floor.open(signed_on="AB", seed=7)
    for step in steps:
        if isinstance(step, int):
            fills = only(floor.order(step), e.Fill)
        else:
            floor.do(
                "sign_off" if step in floor.state.classes["XYZ"].today.signed_on else "sign_on", "XYZ", member=step
            )
    return [words(why(floor, fill)) for fill in fills]


def test_a_holder_that_was_brought_forward(floor):
    first, second, *_ = after_changes(floor, {"S": 40, "A": 30, "B": 30}, [15, "B", 10, "B", 15, "A", 30])
    assert "This revolution was laid out anew because the units on the wheel had changed." in first
    assert "FS was brought forward, because it was 15.7 behind its due." in first
    assert "This revolution was amended to hold the wedge and everyone's due, and had 50 for FS." in first
    assert "brought forward" not in second


def test_turns_that_were_parted_and_one_that_was_passed_over(floor):
    answers = after_changes(floor, {"S": 50, "A": 10, "B": 40}, [30, "B", 30, "B", 30, "A", 20, "A", 50])
    assert "FB had had a whole wedge in a row, and was to be served again." in answers[1]
    assert "A turn of FB's was passed over just before it, because FB was 16.1 ahead of its due." in answers[6]
    assert "FS had had a whole wedge in a row" in answers[6]


def test_a_spoke_counts_the_members_own_last_days(floor):
    floor.list_class("spoke", review_days=1)
    floor.trades("A", [500], date="2026-03-02")
    floor.trades("A", [30], date="2026-03-03")
    floor.trades("B", [70])
    floor.open()
    document = why(floor, first_fill(floor, "A"))
    assert "Contracts alone count: 100 × 30 ÷ 100 = 30" in words(document)
    assert [row["Counted for"] for row in rows(document, "The trades")] == [0, 30]


def test_a_stepped_up_price_names_the_market_and_what_was_excluded(floor):
    floor.list_class("rotation", step_up="0.05")
    floor.open()
    floor.do("quote", series=series(), market="NORTH", bid="1.00", ask="1.15")
    floor.do("quote", series=series(), market="WEST", bid="0.50", ask="0.60")
    approval = {"requested_by": "S", "approved_by": ["CHAIR"], "by": "CHAIR"}
    floor.do("exclude_quotes", id="X1", market="WEST", grounds="notice", reason="Stale", **approval)
    (fill,) = only(floor.order(5), e.Fill)
    text = words(why(floor, fill))
    assert fill.price == Decimal("1.15")
    assert "NORTH's offer of 1.15, the national best. It beat our 1.20 by 0.05, within the step-up of 0.05" in text
    assert "WEST's offer of 0.60 was left out, under exclusion X1: “Stale”." in text


def test_classic_seats_and_portions(floor):
    floor.list_class("classic", guarantee=25)
    floor.open()
    first, second, third = only(floor.order(12), e.Fill)
    assert "The specialist, S, has the day's first execution." in words(why(floor, first))
    assert f"{second.member} was drawn by the day's seed to start" in words(why(floor, second))
    text = words(why(floor, third))
    assert f"{third.member} was the next signed on after {second.member}" in text
    assert "a portion of 5, the rule's size for a guarantee of 25, and the order had 2 still to fill" in text
    assert "the specialist had one seat" in text


def test_classic_every_fifth_and_a_committees_portion(floor):
    for member in "DE":
        floor.do("add_member", id=member, firm=member, role="market_maker")
    floor.list_class("classic", market_makers="ABCDE", guarantee=25, portion=6)
    floor.open()
    fill = next(fill for fill in only(floor.orders(2, 24), e.Fill) if fill.basis == "every_fifth")
    text = words(why(floor, fill))
    assert "an average of 5 over the day's 2 automatic orders, the specialist had every fifth execution" in text
    assert "a portion of 6, as the committee set it" in text


def test_classic_second_seat(floor):
    floor.list_class("classic")
    floor.open(signed_on="A")
    floor.do("designate_enhanced", "XYZ", by="S")
    floor.do("consent", "XYZ", member="A", agree=True, by="A")
    floor.do("approve_enhanced", "XYZ", by="CHAIR")
    text = words(why(floor, first_fill(floor, "S", basis="second_seat")))
    assert "S's second seat" in text
    assert "the specialist had two seats" in text


def test_rotation_with_a_limit(floor):
    floor.list_class("rotation")
    floor.open(signed_on="")
    floor.do("sign_on", "XYZ", member="A", max_contracts=20)
    fills = only(floor.orders(2, 50), e.Fill)
    limited = next(fill for fill in fills if fill.member == "A")
    assert "had 50 still to fill, but A had signed on for at most 20" in words(why(floor, limited))
    assert "which left 30 of the order's 50" in words(why(floor, fills[fills.index(limited) + 1]))


def test_a_busted_fill_says_who_busted_it_and_is_still_explained(floor):
    model_floor(floor)
    floor.open()
    fill = first_fill(floor, "A")
    floor.do("bust_fill", id=fill.id, reason="Wrong\nquote.", by="OFF1")
    text = words(why(floor, fill))
    assert "OFF1 busted it at 10:00:00 on 2026-03-16, saying “Wrong quote.” The wheel was not wound back." in text
    assert "That turn was FA's" in text


def test_a_market_maker_sees_only_their_own_firms_fills_and_trades(floor):
    model_floor(floor)
    floor.open()
    fill = first_fill(floor, "A")
    document = why(floor, fill, user="A")
    assert {row["Member"] for row in rows(document, "The trades")} == {"A"}
    assert [row["Holder"] for row in rows(document, "The units")] == ["FA", "FB", "FC", "FS"]
    assert why(floor, fill, user="S") == why(floor, fill, user="OFF1") == document
    with pytest.raises(Refusal, match="not your firm's"):
        why(floor, fill, user="B")


def test_nobody_is_answered_before_logging_in(floor):
    floor.do("set_passphrase", member="CHAIR", passphrase="a long passphrase")
    with pytest.raises(Refusal, match="Log in first"):
        LocalDesk(floor.engine).ask(ExplainFill(1))


@pytest.mark.parametrize("id", [0, -1, 7, 2**70])
def test_an_unknown_fill(floor, id):
    with pytest.raises(Refusal, match=f"There is no fill {id}"):
        ask(floor, explain_fill, id)


def test_a_turn_that_release_1_0_let_run_over_the_wedge_is_explained_as_recorded(tmp_path):
    put_old_floor(tmp_path / "old.db", 1)
    with SampleFloor(tmp_path / "old.db", members={}) as floor:
        floor.now = floor.now.replace(day=floor.state.day.day)
        floor.do("quote", series="XY1271217C00055000", bid="1.00", ask="1.20")
        later = only(floor.order(20, series="XY1271217C00055000"), e.Fill)[0]
        with floor.engine.records() as records:
            earlier = records.fill(records.value("SELECT max(id) FROM fills WHERE turn_contracts = 19")).fill
        was, now = words(why(floor, earlier)), words(why(floor, later))
    assert "Release 1.0 allowed that" in was and "A revolution gives FA 95 contracts" in was
    assert "because a new release, with corrected rules, had taken over the day" in now
    assert "The wedge held FA back." in now
