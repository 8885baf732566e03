"""Where each close's backup goes. The choice belongs to one machine, so it is kept beside the file and not in it."""

from contextlib import closing, suppress
from hashlib import sha256
from pathlib import Path

from terminal.errors import FloorFileError
from terminal.flushing import flush, flush_folder
from terminal.journal.connection import beside, open_unmigrated
from terminal.journal.errors import explained
from terminal.permissions import private_folder


def usual_folder(path: Path) -> Path:
    return beside(path, ".backups")


def _choice(path: Path) -> tuple[Path, Path]:
    """The folder that was chosen, and the floor file that chose it."""
    try:
        parent, _, chooser = beside(path, ".backups-to").read_text(encoding="utf-8").strip().partition("\n")
    except (OSError, ValueError):
        parent = chooser = ""
    file = Path(chooser) if chooser else path.resolve()
    return Path(parent) / f"{file.name}.backups" if parent else usual_folder(path), file


def chosen_folder(path: Path) -> Path:
    """It may be on a disk that is not there now. A floor that was copied or moved has a folder of its own there."""
    folder, chooser = _choice(path)
    if chooser == path.resolve():
        return folder
    return folder.with_name(f"{usual_folder(path).name}-{sha256(bytes(path.resolve())).hexdigest()[:6]}")


def ready_folder(path: Path) -> Path:
    """The chosen folder. One on another disk is never made again: its mount point is there without the disk."""
    folder, first = chosen_folder(path), _choice(path)[0]
    if folder != usual_folder(path) and not (folder.is_dir() or first.is_dir()):
        raise FloorFileError(f"{folder} is not there. Connect its disk, or choose the backups' folder again.")
    with explained(str(folder)):
        private_folder(folder)
    return folder


def first_decision(path: Path) -> str:
    """It tells one floor from another, and is never archived. Empty if there is none yet."""
    with explained(str(path)), closing(open_unmigrated(path)[0]) as db:
        row = db.execute("SELECT at, kind, member FROM decisions ORDER BY n LIMIT 1").fetchone()
    return repr(row) if row else ""


def _has_another_floors(folder: Path, path: Path) -> bool:
    if latest := max(folder.glob("close-????-??-??.db"), default=None):
        with suppress(FloorFileError):  # A backup that cannot be read is nobody's.
            return first_decision(latest) != first_decision(path)
    return False


def choose_folder(path: Path, parent: Path) -> Path:
    """From now on, keep the backups in a folder inside `parent`. Returns that folder."""
    if not parent.is_dir():
        raise FloorFileError(f"{parent} is not a folder. Create it, or check that its disk is connected.")
    folder, choice = parent.resolve() / usual_folder(path).name, beside(path, ".backups-to")
    if folder != usual_folder(path) and _has_another_floors(folder, path):
        raise FloorFileError(f"{folder} has another floor's backups. Choose another folder.")
    with explained(str(folder)):
        private_folder(folder)
        flush_folder(folder.parent)
        if folder == usual_folder(path):
            choice.unlink(missing_ok=True)
        else:
            with choice.open("w", encoding="utf-8") as file:
                print(folder.parent, path.resolve(), sep="\n", file=file, flush=True)
                flush(file.fileno())
        flush_folder(choice.parent)
    return folder
