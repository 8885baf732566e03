"""`python -m tests.bench.fix`: orders over FIX on loopback, from the client's send to its last report."""

import tempfile
import threading
import time
from contextlib import ExitStack, closing
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import median, quantiles

from terminal.fix.gateway import Gateway
from terminal.fix.settings import FixSettings, GatewayAddress
from tests.bench.measure import ROUNDS, hardware, medians
from tests.support.fix import PASSWORD, V44, Client, order_fields, replayed_floor, serving, trading_floor
from tests.support.floors import SampleFloor

LONE_ORDERS, STREAMED_ORDERS, SILENT_SESSIONS = 1000, 5000, 20


def lone_order_ms(client, id):
    message = client.message("D", order_fields(V44, id, 1))
    start = time.perf_counter()
    client.socket.sendall(message)
    assert client.receive()[39] == "2"
    return 1000 * (time.perf_counter() - start)


def stream_seconds(client, name, count=STREAMED_ORDERS, clock=time.perf_counter):
    """For so many 10-lot orders that are sent all at once, until the last one's last report."""
    orders = [client.message("D", order_fields(V44, f"{name}-{number}", 10)) for number in range(count)]
    sender = threading.Thread(target=client.socket.sendall, args=[b"".join(orders) + client.message("1", {112: "end"})])
    received, start = bytearray(), clock()
    sender.start()
    while b"\x01112=end\x01" not in received[-32:]:
        more = client.socket.recv(2**20)
        assert more, "the gateway hung up"
        received += more
    seconds = clock() - start
    assert received.count(b"\x0139=2\x01") == count
    return seconds


def cpu_per_order_us(folder, silent_sessions, orders=LONE_ORDERS):
    """This process's CPU time for orders that come one at a time, less the client's own."""
    kinds = cycle(({}, {"may": ["away_quotes"]}, {"member": "IDLE"}, {"drop_copy_for": "FIDLE"}))
    with SampleFloor(Path(tempfile.mkdtemp(dir=folder)) / "floor.db") as floor, ExitStack() as stack:
        trading_floor(floor).do("add_member", id="IDLE", firm="FIDLE", role="market_maker")
        gateway = Gateway(floor.engine, FixSettings(GatewayAddress(port=0)))
        gateway.start()
        stack.callback(gateway.stop)
        for number in range(silent_sessions):
            floor.do("allow_fix", comp_id=f"S{number}", password=PASSWORD, **next(kinds))
            stack.enter_context(closing(Client(gateway.status().address, f"S{number}"))).log_on()
        client = stack.enter_context(closing(Client(gateway.status().address)))
        client.log_on()
        start = time.process_time() - time.thread_time()
        for number in range(orders):
            lone_order_ms(client, f"L{number}")
        return 1e6 * (time.process_time() - time.thread_time() - start) / orders


def main():
    print(f"{hardware()}; wall-clock time\n")
    with tempfile.TemporaryDirectory() as folder:
        with SampleFloor(Path(folder) / "floor.db") as floor:
            replayed_floor(floor)
        with serving(floor.path) as (_, address), closing(Client(address)) as client:
            client.log_on()
            times = [lone_order_ms(client, f"L{number}") for number in range(LONE_ORDERS)]
            rate = STREAMED_ORDERS / median(stream_seconds(client, name) for name in range(ROUNDS))
        alone, crowded = medians(*(partial(cpu_per_order_us, folder, count) for count in (0, SILENT_SESSIONS)))
    print("| over FIX | result |\n|---|--:|")
    print(f"| a lone order to its report, median | {median(times):.1f} ms |")
    print(f"| the same, 99th percentile | {quantiles(times, n=100)[98]:.1f} ms |")
    print(f"| a stream of 10-lot orders, with every report | {rate:,.0f} orders/s |")
    print(f"| CPU time for a lone order | {alone:,.0f} µs |")
    print(f"| the same, beside {SILENT_SESSIONS} silent sessions | {crowded / alone:.2f} times that (goal: 1.3) |")


if __name__ == "__main__":
    main()
