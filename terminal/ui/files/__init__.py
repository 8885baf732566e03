"""Internal. Import, export, verify and back up in the window."""

from pathlib import Path

from terminal.desk.logs import Filter
from terminal.host.local_desk import LocalDesk
from terminal.ui.files.export_dialog import ExportDialog
from terminal.ui.files.import_dialog import ImportDialog
from terminal.ui.files.verify_dialog import VerifyDialog
from terminal.ui.shell import Shell


def install(shell: Shell) -> None:
    client = shell.client

    def may_import() -> bool:
        return not client.board.locked and client.link.connected

    def start_import(path: Path | None = None) -> None:
        if may_import():
            ImportDialog(shell, path).open()
        else:
            shell.say("Nothing can be imported while this desk is locked or cut off from the floor.", "bad")

    def start_export(log: str, wanted: Filter) -> None:
        ExportDialog(shell, log, wanted).open()

    shell.add_action("File", "&Import trades or members…", start_import, "Ctrl+I", may_import)
    shell.add_action("File", "&Export…", lambda: start_export("fills", Filter()), "Ctrl+E")
    # A workstation's copy has no seeds, so it can be neither verified nor restored from.
    if isinstance(client.desk, LocalDesk) and (path := client.desk.engine.path):
        shell.add_action(
            "File",
            "&Verify or back up…",
            lambda: VerifyDialog(shell, path).open(),
            enabled=lambda: client.board.scope.everything,
        )
    shell.file_dropped.connect(start_import)
    shell.export_requested.connect(start_export)
