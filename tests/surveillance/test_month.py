"""A small form of the benchmark `cheats`: eight days, with fewer orders."""

from tests.support.month.cheats import surveyed

SMALL = {"days": 8, "orders": 60, "trades": 10}


def test_every_blatant_cheat_is_flagged():
    findings, planted = surveyed(7, "blatant", **SMALL)
    assert set(planted.values()) - {each.id for each in findings if each.is_flagged} == set()
    assert {each.kind for each in findings} >= planted.keys()


def test_an_honest_floor_raises_few_flags():
    findings, _ = surveyed(7, **SMALL)
    assert len(findings) > 200
    assert sum(each.is_flagged for each in findings) <= 3
