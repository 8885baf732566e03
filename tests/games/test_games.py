"""A quick form of each game. `python -m tests.games` plays them in full."""

from functools import cache

import pytest

from tests.games.cheats import CHEATS
from tests.games.game import played
from tests.support.answers import rows

SEED = 1


def both_ways(cheat):
    like = next(each for each in CHEATS if each.method == cheat.method)
    return honest(like, cheat.quick_days), played(cheat, cheat.quick_days, SEED)


@cache
def honest(like, days):
    result = played(like, days, SEED, honestly=True)
    assert result.flags == {}
    return result


@pytest.mark.parametrize("cheat", [each for each in CHEATS if each.flag is None])
def test_the_gain_is_gone(cheat):
    fair, greedy = both_ways(cheat)
    assert greedy.good_percent <= fair.good_percent + 1
    assert greedy.units <= fair.units
    assert greedy.dollars <= fair.dollars + 50  # The luck of an order or two that came at another moment.


@pytest.mark.parametrize("cheat", [each for each in CHEATS if each.flag])
def test_the_gain_is_flagged_with_its_evidence(cheat):
    fair, greedy = both_ways(cheat)
    assert greedy.dollars > fair.dollars or greedy.units > fair.units
    assert rows(greedy.flags[cheat.flag], "Evidence")
