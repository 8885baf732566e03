"""Internal. The Surveillance page, where supervisors read findings, open their evidence and mark them reviewed."""

from terminal.floor.fields import SUPERVISORS
from terminal.ui.shell import Shell
from terminal.ui.surveillance.open_findings import OpenFindings
from terminal.ui.surveillance.page import SurveillancePage


def install(shell: Shell) -> None:
    page = SurveillancePage(shell)
    shell.add_page("Surveillance", page, within="Decisions", roles=SUPERVISORS)
    shell.show_finding.connect(page.show_finding)
    shell.closing.connect(page.abandon)
    page.surveyed.connect(OpenFindings(shell).follow)
