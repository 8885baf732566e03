"""The floors that the network benchmarks run on."""

from itertools import takewhile

from terminal.floor import commands as c
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from tests.bench import workloads
from tests.support.networks import passphrase_of

SUPERVISOR, BOOK_OFFICIAL = "FO01", "OB01"


def give_passphrases(desk, members):
    """The supervisor's comes first, since only a supervisor's can be a floor's first."""
    ids = (SUPERVISOR, BOOK_OFFICIAL, *members)
    workloads.submit_stream(desk, [c.SetPassphrase(member=id, passphrase=passphrase_of(id)) for id in ids])


def large_floor_file(path, floor, members=(), closed_days=0):
    """The large floor after so many closed days, with the next one open and quoted."""
    *closed, today = floor.dates(closed_days + 1)
    with LocalDesk(Engine(path, backups=False), trusted=True) as desk:
        workloads.submit_stream(desk, floor.set_up())
        for day in closed:
            workloads.submit_stream(desk, floor.day(day))
        workloads.submit_stream(desk, takewhile(lambda command: type(command) is not c.Order, floor.day(today)))
        give_passphrases(desk, members)


def one_series_file(path):
    officials = [
        {"do": "add_member", "id": id, "firm": "EXCHANGE", "role": role}
        for id, role in ((SUPERVISOR, "floor_official"), (BOOK_OFFICIAL, "book_official"))
    ]
    with LocalDesk(Engine(path, backups=False), trusted=True) as desk:
        workloads.submit(desk, [*workloads.open_model_floor(), *officials])
        give_passphrases(desk, ())
