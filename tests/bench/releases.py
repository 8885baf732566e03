"""`python -m tests.bench.releases EARLIER`: this program and an earlier release, taking turns on the same input.

Both are driven only from outside, by `run` and by FIX, so the earlier one needs no benchmarks of its own.
"""

import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import ExitStack, closing
from functools import partial
from io import BytesIO
from itertools import count
from pathlib import Path
from statistics import median

import click
import msgspec

from tests.bench import fix, workloads
from tests.bench.measure import Bench, Row, cpu_clock, hardware, medians, print_table
from tests.bench.program import Program
from tests.support.fix import PASSWORD, Client
from tests.support.program import ROOT

LONE_ORDERS = 500


def checked_out(earlier, folder):
    """The folder of a release that is given by its path, or by its git revision."""
    if (Path(earlier) / "terminal").is_dir():
        return Path(earlier).resolve()
    archive = subprocess.run(["git", "archive", earlier, "--"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise click.UsageError(f"{earlier} is neither a release's folder nor a git revision.")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


class Contest:
    """`programs` are this one and then the earlier one."""

    def __init__(self, bench, programs, name, rounds):
        self.bench, self.programs, self.name, self.rounds = bench, programs, name, rounds

    def floors(self, set_up):
        """Each program makes its own floor, in its own format."""
        lines = workloads.write_lines(self.bench.new_file("set-up.jsonl"), set_up)
        return [(program, program.new_floor(lines)) for program in self.programs]

    def rate_row(self, measure, orders, contenders, least):
        ours, theirs = (orders / seconds for seconds in medians(*contenders, rounds=self.rounds))
        return Row(measure, f"{ours:,.0f} orders/s", f"{self.name}: {theirs:,.0f}", ours / theirs, least=least)

    def time_row(self, measure, contenders, rounds):
        ours, theirs = (1000 * seconds for seconds in medians(*contenders, rounds=rounds))
        return Row(measure, f"{ours:,.2f} ms", f"{self.name}: {theirs:,.2f} ms", theirs / ours, least=1)

    def run_row(self, measure, orders, workload, least):
        set_up, commands = workload(orders)
        floors = self.floors(set_up)
        lines = workloads.write_lines(self.bench.new_file("commands.jsonl"), commands)
        contenders = [partial(program.run_seconds, lines, floor, orders) for program, floor in floors]
        return self.rate_row(f"`run --db`, {measure}", orders, contenders, least)

    def start_row(self):
        nothing = workloads.write_lines(self.bench.new_file("nothing.jsonl"), ())
        floors = self.floors(workloads.open_model_floor())
        contenders = [partial(program.run_seconds, nothing, floor, 0) for program, floor in floors]
        return self.time_row("`run --db`, starting and ending", contenders, 3 * self.rounds)

    def lone_row(self):
        def seconds(process, orders):
            times = []
            for _ in range(LONE_ORDERS // 10):
                line, start = msgspec.json.encode(next(orders)) + b"\n", time.perf_counter()
                process.stdin.write(line)
                process.stdin.flush()
                assert any(printed.startswith(b'{"event":"fill"') for printed in process.stdout)
                times.append(time.perf_counter() - start)
            return median(times)

        with ExitStack() as stack:
            contenders = []
            for program, floor in self.floors(workloads.open_model_floor()):
                process = stack.enter_context(program.started("run", "-", "--db", floor))
                contenders.append(partial(seconds, process, workloads.orders(self.rounds * LONE_ORDERS, largest=1)))
            return self.time_row("a lone order through `run`, sent to printed", contenders, 10 * self.rounds)

    def fix_row(self, orders):
        chair = {"do": "add_member", "id": "CH", "firm": "Exchange", "role": "committee_chair"}
        logon = {"do": "allow_fix", "by": "CH", "comp_id": "BUYER", "password": PASSWORD, "may": ["orders"]}
        names = count()
        with ExitStack() as stack:
            contenders = []
            for program, floor in self.floors([*workloads.open_model_floor(), chair, logon]):
                process = stack.enter_context(program.started("serve", "--db", floor, "--fix", "127.0.0.1:0"))
                line = next(line for line in process.stdout if line.startswith(b"FIX is listening on"))
                client = stack.enter_context(closing(Client(("127.0.0.1", int(line.rpartition(b":")[2])))))
                client.log_on({108: 0})  # With no heartbeats, since each waits while the other is measured.
                clock = partial(cpu_clock, process.pid) if self.bench.clock is cpu_clock else self.bench.clock
                contenders.append(lambda on=client, clock=clock: fix.stream_seconds(on, next(names), orders, clock))
            return self.rate_row("a stream of FIX orders, with every report", orders, contenders, 1.5)

    def rows(self, share):
        large, one = int(share * workloads.LARGE_ORDERS), int(share * workloads.ORDERS)
        yield self.run_row("the large floor, with 100 quotes an order", large, workloads.large_stream, 1.3)
        yield self.run_row("one series", one, workloads.one_series_stream, 1)
        yield self.fix_row(int(share * fix.STREAMED_ORDERS))
        yield self.lone_row()
        yield self.start_row()


@click.command()
@click.argument("earlier")
@click.option("--name", help="What the table calls the earlier release.")
@click.option("--rounds", type=click.IntRange(1), default=5, show_default=True)
@click.option("--share", default=1.0, show_default=True, help="Of each stream's usual orders.")
@click.option("--window/--no-window", default=True, help="Go on to the window's stalls, which have no rival.")
@click.option("--cpu", is_flag=True, help="Count CPU time, for tuning on a busy machine. Not for published figures.")
def main(earlier, name, rounds, share, window, cpu):
    """Measure the release's goals. EARLIER is a folder or a git revision. A ratio above 1 means that we are faster."""
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch).resolve(), cpu_clock if cpu else time.perf_counter)
        roots = {"ours": ROOT, "theirs": checked_out(earlier, bench.folder / "earlier")}
        programs = [Program(bench, root, label) for label, root in roots.items()]
        print(f"{hardware()}; {'CPU' if cpu else 'wall-clock'} time\n")
        print_table(Contest(bench, programs, name or earlier, rounds).rows(share))
    if window:
        print(flush=True)
        subprocess.run([sys.executable, "-m", "tests.bench.large_window", *["--cpu"] * cpu], cwd=ROOT, check=True)


if __name__ == "__main__":
    main()
