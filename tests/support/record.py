"""Floor files for tests of the record, and the command line called in this process."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from terminal.cli.main import exit_status
from terminal.floor.parsing import parse_fields, parse_line
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.records import reading
from terminal.journal.verify import verify
from tests.support.floors import MEMBERS, TODAY, series

FORMATS = Path(__file__).parents[1] / "journal" / "formats"
FULL_STREAM = FORMATS / "format-1.jsonl"
PASSPHRASE = "sample passphrase"
"""The chair's, on the full floor."""

OPENING = [
    *({"do": "add_member", "id": id, "firm": f"F{id}", "role": role} for id, role in MEMBERS.items()),
    {
        "do": "list_class",
        "class": "XYZ",
        "specialist": "S",
        "market_makers": ["A", "B", "C"],
        "method": "model",
        "guarantee": 50,
        "cap_percent": None,
    },
    *(
        {"do": "trade", "id": id, "class": "XYZ", "member": id, "contracts": size, "date": "2026-03-13"}
        for id, size in {"S": 60, "A": 30, "B": 10}.items()
    ),
    {"do": "open_day", "date": TODAY, "seed": 1},
    {"do": "quote", "series": series(), "bid": "1.00", "ask": "1.20"},
    *({"do": "sign_on", "class": "XYZ", "member": id} for id in "AB"),
]


def order(number, **fields):
    return {
        "do": "order",
        "id": f"O{number}",
        "series": series(),
        "side": "buy",
        "contracts": number % 20 + 1,
        **fields,
    }


def as_lines(commands):
    return "".join(json.dumps(command) + "\n" for command in commands)


def submit(desk, do, **fields):
    return desk.submit(parse_fields({"do": do, **fields}))


def make_floor(path, commands=OPENING):
    return _made(path, [parse_fields(fields) for fields in commands])


def make_full_floor(path):
    """Every method, a closed day and an open one, and rows in every table."""
    return _made(path, [parse_line(line) for line in FULL_STREAM.read_bytes().splitlines()])


def _made(path, commands):
    with LocalDesk(Engine(path, backups=False)) as desk:
        for outcome in desk.submit_all(commands):
            if outcome.refusal:
                raise outcome.refusal
    return path


def sql(path, statement, *values):
    """As another program would run it."""
    with closing(sqlite3.connect(path, uri=True, isolation_level=None)) as db:
        return db.execute(statement, values).fetchall()


def verdict(path):
    with reading(path) as records:
        return verify(records)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


class Called(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def events(self):
        return [json.loads(line) for line in self.out.split("\n") if line]


def call(capsys, *arguments):
    status = exit_status([str(argument) for argument in arguments])
    return Called(status, *capsys.readouterr())
