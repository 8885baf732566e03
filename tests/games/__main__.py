"""Print the games' figures, as the manual gives them: `python -m tests.games`."""

from functools import cache
from statistics import mean

from tests.games.cheats import CHEATS
from tests.games.game import played

DAYS, SEEDS = 10, (101, 102, 103)


def figures(results):
    good, units, dollars = (mean(column) for column in list(zip(*results, strict=True))[:3])
    flags = sorted({kind for result in results for kind in result.flags})
    counts = {kind: sum(kind in result.flags for result in results) for kind in flags}
    named = ", ".join(f"`{kind}`" + f" ({n})" * (n < len(results)) for kind, n in counts.items())
    return f"{good:.0f}% | {f'{units:.0f}' if units else ''} | {dollars:,.0f} | {named}"


@cache
def print_honest(method, rivals_trade_every):
    like = next(each for each in CHEATS if (each.method, each.rivals_trade_every) == (method, rivals_trade_every))
    print(f"| **Plays `{method}` honestly** | {figures([played(like, DAYS, seed, honestly=True) for seed in SEEDS])} |")


print("| The firm | Good flow | Units | Dollars | Flags |\n|---|--:|--:|--:|---|")
for cheat in sorted(CHEATS, key=lambda cheat: cheat.method):
    print_honest(cheat.method, cheat.rivals_trade_every)
    print(f"| {cheat.__doc__} | {figures([played(cheat, DAYS, seed) for seed in SEEDS])} |", flush=True)
