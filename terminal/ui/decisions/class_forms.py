"""Forms for decisions on one class: AUTO-X, enhanced participation, the Model and compelled sign-on."""

from msgspec.structs import fields

from terminal.desk.inbox import withdrawals
from terminal.floor.commands import COMMANDS
from terminal.floor.wording import WITHDRAWABLE
from terminal.rules.classic import Classic
from terminal.ui.decisions.evidence import Evidence
from terminal.ui.frame.command_forms import ask, form_for, reason
from terminal.ui.kit.approvers import Approvers
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.forms import Values
from terminal.ui.kit.words import capitalized, member_options
from terminal.ui.shell import Shell
from terminal.views.queries import GetEvidence, Question

_WORDING = {
    "disengage": ("Disengage AUTO-X in {}", "Every order goes to the manual queue until it is re-engaged."),
    "reengage": ("Re-engage AUTO-X in {}", "The wheel goes on from where it stopped."),
    "designate_enhanced": (
        "Designate {} for enhanced participation",
        "A specialist may designate half of their classes. Crowd tickets on parity follow it at once. "
        "A second seat on the wheel also needs the crowd's consent and the chair's approval.",
    ),
    "withdraw_enhanced": ("Withdraw the designation of {}", "Enhanced participation ends at once, with its approval."),
    "approve_enhanced": (
        "Approve enhanced participation in {}",
        "The specialist has a second seat at once, for as long as everyone signed on consents.",
    ),
    "suspend_enhanced": ("Suspend enhanced participation in {}", "The second seat ends until it is approved again."),
    "elect_model": ("Elect the Model for {}", "Once the committee approves, it binds until their next review."),
    "approve_model": ("Approve the Model for {}", "It starts at the next open, and members are told."),
    "deny_model": ("Deny the Model for {}", "The class stays on its present method."),
    "request_opt_out": (
        "Request an opt-out from the Model in {}",
        "It needs the committee's permit, unless they have reviewed the class since the last open.",
    ),
    "permit_opt_out": ("Permit the opt-out in {}", "The class returns to the classic wheel at the next open."),
    "deny_opt_out": ("Deny the opt-out in {}", "The class stays on the Model."),
    "recompute_units": (
        "Recompute the units in {}",
        "The period's trades are read again, as they stand now. The new units hold from the next order, "
        "and past fills stand.",
    ),
    "compel_sign_on": (
        "Compel sign-on in {}",
        "For extraordinary circumstances. Every market maker who signed on in the last 30 trading days is "
        "signed on, and cannot sign off until release or the close.",
    ),
    "release_sign_on": ("Release the market makers in {}", "They may sign off again."),
}
_ANSWERS = ("approve_model", "deny_model", "permit_opt_out", "deny_opt_out")
_QUESTIONS: dict[str, Question] = {
    **dict.fromkeys(("elect_model", "approve_model", "deny_model"), "election"),
    **dict.fromkeys(("request_opt_out", "permit_opt_out", "deny_opt_out"), "opt_out"),
    "review_model": "review",
    "recompute_units": "recompute",
}


def _evidence(shell: Shell, given: Values) -> Evidence | None:
    question = _QUESTIONS.get(given["do"])
    return Evidence(shell.client, GetEvidence(given["class"], question)) if question else None


@form_for(*_WORDING)
def decide(shell: Shell, given: Values) -> None:
    title, about = _WORDING[given["do"]]
    needs = {field.name: field.required for field in fields(COMMANDS[given["do"]])}
    approvers = [Approvers(shell.client.board)] if "approved_by" in needs else []
    election = shell.client.board.classes[given["class"]].election
    if given["do"] in _ANSWERS and (asked := election.elected or election.opt_out) and asked.reason:
        about += f"\n{asked.by}'s reason, on {asked.day}: {asked.reason}"
    title, confirm, why = title.format(given["class"]), title.split()[0], reason(needed=needs["reason"])
    ask(shell, given, title, about, confirm, why, *approvers, evidence=_evidence(shell, given))


@form_for("withdraw_request", "withdraw_decision")
def withdraw(shell: Shell, given: Values) -> None:
    line = shell.client.board.classes[given["class"]]
    options = {each: capitalized(WITHDRAWABLE[each]) for each in withdrawals(line, given["do"])}
    about = "The class goes back to where it stood before, and members are told."
    if given["do"] == "withdraw_decision":
        about += " An election or request that the committee had granted awaits it again."
    which = Choice("decision", "Withdraw", options, given.get("decision"))
    ask(shell, given, f"Withdraw what waits in {line.symbol}", about, "Withdraw", reason(), which)


@form_for("consent")
def consent(shell: Shell, given: Values) -> None:
    board = shell.client.board
    line = board.classes[given["class"]]
    makers = member_options(board.members[id] for id in line.market_makers if board.may_act_for(id))
    member = given.get("member") or next((id for id in line.missing_consents if id in makers), None)
    ask(
        shell,
        given,
        f"Consent to enhanced participation in {line.symbol}",
        "It lasts until withdrawn. The second seat is suspended while anyone signed on has not consented.",
        "Log it",
        Choice("member", "Member", makers, member),
        Choice("agree", "Answer", {True: "Consents", False: "Does not consent"}, given.get("agree", True)),
        reason(needed=False),
    )


@form_for("review_model")
def review_model(shell: Shell, given: Values) -> None:
    symbol, evidence = given["class"], _evidence(shell, given)
    if shell.client.board.classes[symbol].next_settings.method == Classic.name:
        about = "The committee reviews a classic wheel every six months too. This only puts the review on record."
        ask(shell, given, f"Review the wheel in {symbol}", about, "Record the review", reason(), evidence=evidence)
        return
    findings = {True: "It stays on the Model", False: "It is no longer eligible"}
    about = "The next review falls due in six months. Until the next open, the specialist may opt out with no permit."
    finding = Choice("eligible", "Finding", findings)
    ask(shell, given, f"Review the Model in {symbol}", about, "Record the review", finding, reason(), evidence=evidence)
