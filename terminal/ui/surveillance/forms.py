"""The forms that mark a finding reviewed, and that change the thresholds."""

from msgspec.structs import asdict

from terminal.floor.findings.thresholds import Thresholds
from terminal.floor.refusal import Refusal
from terminal.ui.frame.command_forms import ask, form_for, reason
from terminal.ui.kit.fields import Number, Text
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.shell import Shell
from terminal.views import queries as q


@form_for("review_finding")
def review(shell: Shell, given: Values) -> None:
    """The inbox names no finding, so it leads to the list."""
    if "finding" not in given:
        shell.show_page("Surveillance")
        return
    finding: q.Finding = given["finding"]
    span = {"first_entry": finding.first_entry, "last_entry": finding.last_entry}
    about = (
        f"{finding.summary}\n\nThe note goes to the log of decisions, where only supervisors see it. "
        "The finding comes back if there is more evidence."
    )
    title = f"Review: {q.FINDING_TITLES[finding.kind]}, {finding.who}"
    ask(
        shell, {"do": given["do"], "finding": finding.id, **span}, title, about, "Mark reviewed", Text("reason", "Note")
    )


class _ThresholdsDialog(CommandDialog):
    def _refused(self, refusal: Refusal) -> None:
        """The floor names a threshold within `thresholds`, where the form has a field for each."""
        field = refusal.field and refusal.field.removeprefix("thresholds.")
        super()._refused(Refusal(refusal.reason, refusal.message.replace("`thresholds.", "`"), field))


@form_for("set_thresholds")
def set_thresholds(shell: Shell, given: Values) -> None:
    def build(values: Values) -> Values:
        limits = {name: values.pop(name) for name in q.THRESHOLD_TITLES if name in values}
        return given | values | {"thresholds": limits}

    def show(thresholds: Thresholds) -> None:
        now, usual = asdict(thresholds), asdict(Thresholds())
        fields = [Number(key, title, f"{now[key]:,}", f"{usual[key]:,}") for key, title in q.THRESHOLD_TITLES.items()]
        about = f"{q.THRESHOLDS_ARE_OURS} They are kept for the whole floor. An empty one goes back to its default."
        _ThresholdsDialog(
            shell, shell.client, "Thresholds", about, [*fields, reason(needed=False)], build, confirm="Save"
        ).open()

    shell.client.ask(shell, q.GetThresholds(), show)
