"""`python -m tests.journal.formats`: make the newest format's sample floor, its archives and a signed statement.

Once that format is released, its sample must never be made again: it stands for the files that users have.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from terminal.journal.schema import FORMAT_VERSION
from tests.support.program import PROGRAM, ROOT
from tests.support.record import FORMATS, PASSPHRASE

NAME = f"format-{FORMAT_VERSION}"
STEPS = (
    ("run", FORMATS / f"{NAME}.jsonl"),
    ("archive", "--before", "2026-03-16", "--user", "CHAIR"),
    ("statement", "--firm", "FA", "--date", "2026-03-11", "-o", FORMATS / f"{NAME}.statement", "--user", "CHAIR"),
)

with tempfile.TemporaryDirectory() as folder:
    db = Path(folder) / f"{NAME}.db"
    environment = os.environ | {"WHEEL_TERMINAL_PASSPHRASE": PASSPHRASE}
    for arguments in STEPS:
        subprocess.run(
            [*PROGRAM, *arguments, "--db", db], cwd=ROOT, env=environment, stdout=subprocess.DEVNULL, check=True
        )
    shutil.copyfile(db, FORMATS / db.name)
    shutil.rmtree(archives := FORMATS / f"{db.name}.archive", ignore_errors=True)
    shutil.copytree(db.with_name(archives.name), archives)
