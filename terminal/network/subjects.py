"""Every NATS subject in use, and who may use it."""

from terminal.network.credentials import Credentials, Role

STREAM = "WHEEL"
JOURNAL = "wheel.journal.*"
CLAIMS = "wheel.journal.claim"
COMMITS = "wheel.journal.commit"
TRIMS = "wheel.journal.trim"
HEARTBEATS = "wheel.pulse"
HOST_STATUS = "wheel.hosts.status"
NEW_FLOOR = "wheel.hosts.new-floor"
"""Someone at a host means to set a floor up from nothing, so a host with an empty file may become active."""


def calls(name: str, claim: str, role: Role = "desk") -> str:
    """The server vouches for the name and the role. Only the host that made the claim listens."""
    return f"wheel.{'call' if role == 'desk' else 'host-call'}.{name}.{claim}"


def caller_of(subject: str) -> str:
    return subject.split(".")[2]


def answers(desk: str) -> str:
    return f"wheel.answer.{desk}"


def history_requests(host: str) -> str:
    return f"wheel.hosts.history.{host}.request"


def history_replies(host: str) -> str:
    return f"wheel.hosts.history.{host}.reply"


def permissions(user: Credentials) -> dict[str, dict[str, list[str]]]:
    """A desk has no access to JetStream at all, since the stream holds the secrets."""
    if user.role == "desk":
        publish, subscribe = [calls(user.name, "*")], [HEARTBEATS, answers(user.name)]
    else:
        api = ("STREAM.CREATE", "STREAM.INFO", "STREAM.MSG.GET", "DIRECT.GET", "STREAM.PURGE")
        publish = ["wheel.>", "$JS.API.INFO", *(f"$JS.API.{call}.{STREAM}" for call in api)]
        subscribe = ["wheel.>", "_INBOX.>"]
    return {"publish": {"allow": publish}, "subscribe": {"allow": subscribe}}
