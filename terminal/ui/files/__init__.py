"""Internal. Import, export, signed statements, verify, back up and archive in the window."""

from pathlib import Path

from terminal.ui.files import storage_warning
from terminal.ui.files.archive_dialog import ArchiveDialog
from terminal.ui.files.export_dialog import ExportDialog
from terminal.ui.files.import_dialog import ImportDialog
from terminal.ui.files.known_key import KnownKey
from terminal.ui.files.statement_dialog import StatementDialog
from terminal.ui.files.verify_dialog import VerifyDialog
from terminal.ui.shell import Shell
from terminal.views.queries import Filter


def install(shell: Shell) -> None:
    client = shell.client

    def may_import() -> bool:
        return not client.board.locked and client.link.connected

    def sees_the_whole_record() -> bool:
        return client.board.scope.everything and client.link.connected

    def start_import(path: Path | None = None) -> None:
        if may_import():
            ImportDialog(shell, path).open()
        else:
            shell.say("Nothing can be imported while this desk is locked or cut off from the floor.", "bad")

    def start_export(log: str, wanted: Filter) -> None:
        ExportDialog(shell, log, wanted).open()

    shell.add_action("File", "&Import trades or members…", start_import, "Ctrl+I", may_import)
    shell.add_action("File", "&Export…", lambda: start_export("fills", Filter()), "Ctrl+E")
    shell.add_action(
        "Administration", "&Verify or back up…", lambda: VerifyDialog(shell).open(), enabled=sees_the_whole_record
    )
    shell.add_action(
        "Administration", "&Archive and disk space…", lambda: ArchiveDialog(shell).open(), "", sees_the_whole_record
    )
    storage_warning.install(shell)
    _install_statements(shell)
    shell.file_dropped.connect(start_import)
    shell.export_requested.connect(start_export)


def _install_statements(shell: Shell) -> None:
    known = KnownKey(shell)
    shell.add_status(known)
    known.hide()
    known.look()
    shell.add_action("File", "Signed s&tatements…", lambda: StatementDialog(shell, known).open())
