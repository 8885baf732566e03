"""`python -m tests.bench`: every benchmark, each against its baseline."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

from tests.bench import archiving, book, large_day, matching, scaling, searching, sorting, storing, surveillance
from tests.bench.measure import Bench, cpu_clock, hardware, print_table
from tests.support.program import ROOT

IN_ONE_TABLE = {
    "stream": storing.stream,
    "large-stream": storing.large_stream,
    "lone": storing.lone_order,
    "engine": matching.engine_alone,
    "book": book.deep_against_shallow,
    "day": large_day.whole_day,
    "history": scaling.history,
    "size": archiving.size,
    "closing": archiving.closing,
    "year": archiving.year,
    "sorting": sorting.sorted_fills,
    "searching": searching.searching,
    "classes": scaling.classes,
    "surveillance": surveillance.month,
    "cheats": surveillance.cheats,
}
PROGRAMS = ("window", "large_window", "booth", "network", "network_feed", "fix", "fix_quotes", "importing")
NAMES = (*IN_ONE_TABLE, *PROGRAMS)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--folder", type=click.Path(exists=True, file_okay=False), help="A folder on the disk to be measured.")
@click.option("--cpu", is_flag=True, help="Count CPU time, for tuning on a busy machine. Not for published figures.")
def main(names, folder, cpu):
    """Run the benchmarks that are named, or all of them."""
    names = names or NAMES
    print(f"{hardware()}; {'CPU' if cpu else 'wall-clock'} time\n")
    if chosen := [benchmark for name, benchmark in IN_ONE_TABLE.items() if name in names]:
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            bench = Bench(Path(scratch).resolve(), cpu_clock if cpu else time.perf_counter)
            print_table(row for benchmark in chosen for row in benchmark(bench))
    for name in PROGRAMS:
        if name in names:
            print(flush=True)
            subprocess.run([sys.executable, "-m", f"tests.bench.{name}"], cwd=ROOT, check=True)


main()
