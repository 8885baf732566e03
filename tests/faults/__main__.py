"""`python -m tests.faults`: the long run."""

import logging
import secrets
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import click

from tests.faults.faults import FAULTS
from tests.faults.scripts.script import MAKERS
from tests.faults.simulator import MOST_DAYS, simulate

IN_MEMORY = "/dev/shm" if Path("/dev/shm").is_dir() else None
"""A kill is played from the files' bytes, so waiting for a real disk would show nothing more."""


def one_floor(seed, days):
    logging.disable()  # Each fault is logged, and would bury the result.
    with tempfile.TemporaryDirectory(dir=IN_MEMORY) as folder:
        start = time.process_time()
        seen = simulate(seed, days, Path(folder))
        return seen + Counter(seconds=time.process_time() - start)


@click.command()
@click.option("--seed", type=int, help="The first floor's seed; each next floor's is one more. By default, a new one.")
@click.option("--floors", default=200, show_default=True)
@click.option("--days", default=MOST_DAYS, type=click.IntRange(1, MOST_DAYS), show_default=True, help="Of each floor.")
@click.option("--jobs", default=1, type=click.IntRange(1), show_default=True, help="How many floors run at once.")
def main(seed, floors, days, jobs):
    """Drive floors through faults, and stop at the first that goes wrong."""
    first, seen = secrets.randbelow(10**9) if seed is None else seed, Counter()
    seeds = range(first, first + floors)
    with ProcessPoolExecutor(jobs) as pool:
        for each, its in zip(seeds, pool.map(partial(one_floor, days=days), seeds), strict=True):
            seen += its
            print(f"Seed {each} holds.", flush=True)
    commands = sum(count for key, count in seen.items() if key[-1] in ("accepted", "refused", "malformed"))
    faults = sum(seen[fault.__name__, end] for fault in FAULTS for end in ("stored", "lost"))
    tried, taken = (
        sum(seen["cheat", name, end] for name in MAKERS for end in ends) for ends in ((True, False), (True,))
    )
    print(f"The cheating firm gave {tried:,} commands, of which {taken:,} were accepted.")
    print(
        f"{seen['days']:,} days, {commands:,} commands, {seen['fills']:,} fills, {faults:,} faults, "
        f"{seen['clock_step']:,} clock steps, {seen['upgrade']:,} upgrades, {seen['days archived']:,} days archived. "
        f"A day took {seen['seconds'] / seen['days']:.2f} s of CPU."
    )


if __name__ == "__main__":
    main()
