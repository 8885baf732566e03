"""`python -m tests.faults`: the long run."""

import secrets
import tempfile
from collections import Counter
from pathlib import Path

import click

from tests.faults.faults import FAULTS
from tests.faults.simulator import MOST_DAYS, simulate


@click.command()
@click.option("--seed", type=int, help="The first floor's seed; each next floor's is one more. By default, a new one.")
@click.option("--floors", default=200, show_default=True)
@click.option("--days", default=MOST_DAYS, type=click.IntRange(1, MOST_DAYS), show_default=True)
def main(seed, floors, days):
    """Drive floors through faults, and stop at the first that goes wrong."""
    first, seen = secrets.randbelow(10**9) if seed is None else seed, Counter()
    for each in range(first, first + floors):
        with tempfile.TemporaryDirectory() as folder:
            seen += simulate(each, days, Path(folder))
        print(f"Seed {each} holds.", flush=True)
    commands = sum(count for key, count in seen.items() if key[-1] in ("accepted", "refused", "malformed"))
    faults = sum(seen[fault.__name__, end] for fault in FAULTS for end in ("stored", "lost"))
    print(f"{commands:,} commands, {seen['fills']:,} fills, {faults:,} faults, {seen['clock_step']:,} clock steps.")


main()
