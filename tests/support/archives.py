"""A floor with several days, archiving it, and all that its record holds."""

import shutil
from datetime import date

from terminal.host.engine import Engine
from terminal.journal.archive.folder import own_folder
from terminal.journal.entries import encode
from terminal.journal.records import reading
from terminal.journal.recovery import recover
from terminal.journal.schema import DAY_TABLES, READABLE_TABLES
from tests.support.floors import series
from tests.support.record import OPENING, make_floor, order

DAYS = [date(2026, 3, day) for day in (16, 17, 18, 19)]
NEVER = date.max
SET_UP = OPENING[: [command["do"] for command in OPENING].index("open_day")]
APPROVED = {"approved_by": ["OFF1", "OFF2"], "by": "OFF1"}


def bust(id):
    return {"do": "bust_fill", "id": id, "reason": f"Fill {id} was entered in error.", "by": "OFF1"}


def trading(day, orders=12):
    """An open day with rows in the tables that are archived. Every day uses the same ids for its orders."""
    responses = [{"member": "A", "contracts": 30}, {"member": "B", "contracts": 30, "place": 2}]
    ticket = {"class": "XYZ", "contracts": 40, "rule": "sequence", "responses": responses, "by": "S"}
    return [
        {"do": "open_day", "date": day, "seed": day.day},
        *OPENING[len(SET_UP) + 1 :],
        *map(order, range(orders)),
        order(0, id="BIG", contracts=100),
        {"do": "crowd_order", **ticket, "id": "K1", "order": "BIG", "price": "1.20"},
        {"do": "crowd_order", **ticket, "id": "K2"},
        {"do": "cancel_order", "id": "BIG", "reason": "The customer withdrew the rest."},
        {"do": "book", "id": "B1", "series": series(), "side": "buy", "price": "0.90", "contracts": 3}
        | {"account": "customer"},
        {"do": "trade", "id": f"T{day}", "class": "XYZ", "member": "A", "contracts": 10},
    ]


def closed(day, orders=12):
    return [*trading(day, orders), {"do": "close_day"}]


def make_week(path):
    """Three closed days and an open one, in which later days reach back to earlier ones in every way they can."""
    first, second, third, fourth = DAYS
    ruling = {"id": "K2", "date": first, "reason": "B was heard first."}
    resting = {"good_till_cancelled": True, "contracts": 30}
    witnessed = {"do": "trade", "class": "XYZ", "member": "A", "contracts": 7, "broker": "BROKER", "by": "A"}
    return make_floor(
        path,
        [
            *SET_UP,
            {"do": "set_floor", "archive": False},
            *trading(first),
            order(0, id="MET", limit="1.05", **resting),
            order(0, id="WOKEN", limit="0.80", **resting),
            order(0, id="CANCELLED", limit="0.50", **resting),
            bust(1),
            {"do": "dispute_ticket", **ruling, "by": "B"},
            {"do": "close_day"},
            {"do": "add_member", "id": "D", "firm": "FD", "role": "market_maker"},
            *trading(second),
            order(0, id="SELLER", side="sell", contracts=5),
            {"do": "replace_order", "id": "CANCELLED", "contracts": 20},
            bust(2),
            {"do": "rule_on_dispute", **ruling, "responses": [{"member": "B", "contracts": 40}], "by": "OBO"},
            {"do": "close_day"},
            {"do": "reopen_day", "reason": "It was closed too early.", **APPROVED},
            {"do": "close_day"},
            *trading(third),
            {"do": "quote", "series": series(), "bid": "0.60", "ask": "0.80"},
            witnessed | {"id": "CONFIRMED"},
            witnessed | {"id": "REJECTED"},
            {"do": "close_day"},
            {"do": "cancel_order", "id": "CANCELLED", "reason": "After the close."},
            *trading(fourth),
            bust(3),
            {"do": "confirm_trade", "id": "CONFIRMED", "by": "BROKER"},
            {"do": "reject_trade", "id": "REJECTED", "reason": "I did not see it.", "by": "BROKER"},
            {"do": "void_ticket", "id": "K1", "date": second, "reason": "The wrong order.", "by": "OFF1"},
            {"do": "void_trade", "id": f"T{first}", "reason": "It never took place.", "by": "OFF1"},
        ],
    )


def copy_floor(path, folder):
    """The floor file and all that is beside it."""
    shutil.copytree(path.parent, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*-shm"))
    return folder / path.name


def archive(path, before=NEVER):
    with Engine(path, backups=False) as engine:
        return engine.upkeep.archive(before, always_shrink=True)


def archive_files(path):
    return sorted(own_folder(path).iterdir())


def flip_a_bit(file):
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)


def whole_record(path):
    """Every entry and row, and the floor's state, as a reader gets them."""
    with reading(path) as records:
        whole = {"journal": list(records.entries()), "days": records.days(), "last fill": records.last_fill_id()}
        for table in READABLE_TABLES:
            query = f"SELECT * FROM {table} ORDER BY 1"
            whole[f"{table} rows"] = list(
                records.rows_of_days(None, None, query) if table in DAY_TABLES else records.rows(query)
            )
        return whole | {"state": encode(recover(records).floor.state)}
