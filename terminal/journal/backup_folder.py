"""Where each close's backup goes. The choice belongs to one machine, so it is kept beside the file and not in it."""

from pathlib import Path

from terminal.errors import FloorFileError
from terminal.journal.connection import beside
from terminal.journal.errors import explained


def usual_folder(path: Path) -> Path:
    return beside(path, ".backups")


def chosen_folder(path: Path) -> Path:
    """It may be on a disk that is not there now."""
    try:
        chosen = beside(path, ".backups-to").read_text(encoding="utf-8").strip()
    except (OSError, ValueError):
        chosen = ""
    return Path(chosen) / usual_folder(path).name if chosen else usual_folder(path)


def choose_folder(path: Path, parent: Path) -> Path:
    """From now on, keep the backups in a folder inside `parent`. Returns that folder."""
    if not parent.is_dir():
        raise FloorFileError(f"{parent} is not a folder. Create it, or check that its disk is connected.")
    folder, choice = parent.resolve() / usual_folder(path).name, beside(path, ".backups-to")
    with explained(str(folder)):
        folder.mkdir(mode=0o700, exist_ok=True)
        if folder == usual_folder(path):
            choice.unlink(missing_ok=True)
        else:
            choice.write_text(f"{folder.parent}\n", encoding="utf-8")
    return folder
