"""Every NATS subject in use, and who may use it."""

from terminal.network.credentials import Credentials

STREAM = "WHEEL"
JOURNAL = "wheel.journal.*"
CLAIMS = "wheel.journal.claim"
COMMITS = "wheel.journal.commit"
HEARTBEATS = "wheel.pulse"


def calls(desk: str, claim: str) -> str:
    """The server vouches for the desk's name. Only the host that made the claim listens."""
    return f"wheel.call.{desk}.{claim}"


def caller_of(subject: str) -> str:
    return subject.split(".")[2]


def answers(desk: str) -> str:
    return f"wheel.answer.{desk}"


def permissions(user: Credentials) -> dict[str, dict[str, list[str]]]:
    """A desk has no access to JetStream at all, since the stream holds the secrets."""
    if user.role == "desk":
        publish, subscribe = [calls(user.name, "*")], [HEARTBEATS, answers(user.name)]
    else:
        reading = [f"$JS.API.{call}.{STREAM}" for call in ("STREAM.INFO", "STREAM.MSG.GET", "DIRECT.GET")]
        publish, subscribe = ["wheel.>", f"$JS.API.STREAM.CREATE.{STREAM}", *reading], ["wheel.>", "_INBOX.>"]
    return {"publish": {"allow": publish}, "subscribe": {"allow": subscribe}}
