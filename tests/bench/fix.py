"""`python -m tests.bench.fix`: orders over FIX on loopback, from the client's send to its last report."""

import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path
from statistics import median, quantiles

from tests.bench.measure import ROUNDS, hardware
from tests.support.fix import V44, Client, order_fields, serving, trading_floor
from tests.support.floors import SampleFloor

LONE_ORDERS, STREAMED_ORDERS = 1000, 5000


def lone_order_ms(client, id):
    message = client.message("D", order_fields(V44, id, 1))
    start = time.perf_counter()
    client.socket.sendall(message)
    assert client.receive()[39] == "2"
    return 1000 * (time.perf_counter() - start)


def orders_per_second(client, name):
    orders = [client.message("D", order_fields(V44, f"{name}-{number}", 10)) for number in range(STREAMED_ORDERS)]
    sender = threading.Thread(target=client.socket.sendall, args=[b"".join(orders) + client.message("1", {112: "end"})])
    received, start = bytearray(), time.perf_counter()
    sender.start()
    while b"\x01112=end\x01" not in received[-32:]:
        received += client.socket.recv(2**20)
    seconds = time.perf_counter() - start
    assert received.count(b"\x0139=2\x01") == STREAMED_ORDERS
    return STREAMED_ORDERS / seconds


def main():
    print(f"{hardware()}; wall-clock time\n")
    with tempfile.TemporaryDirectory() as folder:
        with SampleFloor(Path(folder) / "floor.db") as floor:
            trading_floor(floor)
        with serving(floor.path) as (_, address), closing(Client(address)) as client:
            client.log_on()
            times = [lone_order_ms(client, f"L{number}") for number in range(LONE_ORDERS)]
            rate = median(orders_per_second(client, name) for name in range(ROUNDS))
    print("| over FIX | result |\n|---|--:|")
    print(f"| a lone order to its report, median | {median(times):.1f} ms |")
    print(f"| the same, 99th percentile | {quantiles(times, n=100)[98]:.1f} ms |")
    print(f"| a stream of 10-lot orders, with every report | {rate:,.0f} orders/s |")


if __name__ == "__main__":
    main()
