"""Carries out controls: who may use one, and the engine's own, which look after its file."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import Any, TypeVar

from terminal.desk import controls
from terminal.desk.desk import Control
from terminal.errors import Cancelled, FloorFileError
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.journal import backup
from terminal.journal.backup_folder import choose_folder, ready_folder
from terminal.journal.close_backups import CloseBackups
from terminal.journal.upkeep import Upkeep
from terminal.views.answering import answer
from terminal.views.queries import GetStorage, Progress, Storage
from terminal.views.viewer import Viewer, admitted

A = TypeVar("A")


def carry_out(engine: Engine, viewer: Viewer, control: Control[A], progress: Progress) -> A:
    """The one way from a control to its work. Its audience is applied here, before anything is done."""
    viewer = admitted(viewer, control.audience)
    result: A
    if own := _OWN.get(type(control)):
        result = own(engine, viewer, control, progress)
    elif offered := engine.offered.get(type(control)):
        result = offered(control, progress)
    else:
        raise Refusal("not_permitted", "This floor's host does not offer that.")
    return result


def _upkeep(engine: Engine) -> Upkeep:
    if engine.upkeep is None:
        raise FloorFileError("This floor is not running on a file of its own, so it has no archives or backups.")
    return engine.upkeep


def _require_at_host(viewer: Viewer, field: str) -> None:
    if not viewer.at_host:
        raise Refusal("not_permitted", "Only someone at the host may choose where a backup goes.", field)


def _start_archiving(engine: Engine, viewer: Viewer, control: controls.StartArchiving, progress: Progress) -> Storage:
    _upkeep(engine).start_archiving(control.before)
    return answer(engine, viewer, GetStorage(), progress)


def _stop_archiving(engine: Engine, viewer: Viewer, control: controls.StopArchiving, progress: Progress) -> Storage:
    _upkeep(engine).stop_archiving()
    return answer(engine, viewer, GetStorage(), progress)


def _send_backups_to(engine: Engine, viewer: Viewer, control: controls.SendBackupsTo, progress: Progress) -> Storage:
    _require_at_host(viewer, "folder")
    choose_folder(_upkeep(engine).path, Path(control.folder))
    return answer(engine, viewer, GetStorage(), progress)


def _back_up(engine: Engine, viewer: Viewer, control: controls.BackUp, progress: Progress) -> str:
    if engine.path is None:
        raise FloorFileError("This floor is kept in no file, so there is nothing to back up.")
    if control.target is not None:
        _require_at_host(viewer, "target")
    copy = partial(_copy, engine.path.resolve(), control.target, engine.now())
    return engine.workers.run(copy, progress) if engine.workers else copy(progress)


def _copy(path: Path, chosen: str | None, now: datetime, progress: Progress) -> str:
    if not progress("Reading the record", 0, 0):
        raise Cancelled
    target = _unused_name(ready_folder(path), f"requested-{now:%Y%m%d-%H%M%S}") if chosen is None else Path(chosen)
    if lacking := backup.back_up(path, target):
        raise FloorFileError(f"Backed up to {target}, but not every day. {' '.join(lacking)}")
    if fault := backup.check_backup(path, target, CloseBackups(path).trusted()).fault:
        raise FloorFileError(f"Backed up to {target}, but the copy does not check. {fault}")
    return str(target)


def _unused_name(folder: Path, stem: str) -> Path:
    """A desk cannot choose the name, so a second backup in the same second must not be refused for it."""
    names = chain([f"{stem}.db"], (f"{stem}-{number}.db" for number in count(2)))
    return next(folder / name for name in names if not (folder / name).exists())


_OWN: dict[type[Control[Any]], Callable[[Engine, Viewer, Any, Progress], Any]] = {
    controls.StartArchiving: _start_archiving,
    controls.StopArchiving: _stop_archiving,
    controls.SendBackupsTo: _send_backups_to,
    controls.BackUp: _back_up,
}
