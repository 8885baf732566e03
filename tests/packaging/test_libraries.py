"""What the program needs of a library, where a version that was once allowed lacked it."""

import subprocess
import sys

FIRST_DECODES = """
import sys, threading, msgspec

def decode(kind, together):
    together.wait()
    decoded.append(msgspec.json.decode('{"orders": {"fills": {}}}', type=kind))

sys.setswitchinterval(1e-6)
decoded = []
for _ in range(500):
    orders = msgspec.defstruct("Orders", [("fills", dict[str, list[int] | None])])
    arguments = msgspec.defstruct("Session", [("orders", orders)]), threading.Barrier(4)
    threads = [threading.Thread(target=decode, args=arguments) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
print(len(decoded))
"""


def test_threads_can_decode_a_type_for_the_first_time_together():
    """As the sessions of a gateway do when their clients all come back to it. The failure is a crash."""
    program = subprocess.run([sys.executable, "-c", FIRST_DECODES], capture_output=True, text=True)
    assert (program.returncode, program.stdout.strip()) == (0, "2000")
