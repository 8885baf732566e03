"""Open a floor in a process of its own, and print the seconds that it took and the process's peak memory."""

import resource
import sys
import time
from pathlib import Path

from terminal.host.engine import Engine


def peak_bytes():
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, ru_maxrss starts from the parent's.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    clock = time.process_time if sys.argv[2] == "cpu" else time.perf_counter
    start = clock()
    with Engine(Path(sys.argv[1])):
        print(clock() - start, peak_bytes())
