"""Checks a Logon and its password, and loads the stored state of its session."""

from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple
from unicodedata import normalize

from argon2.exceptions import InvalidHashError, VerificationError

from terminal import passphrases
from terminal.fix.codec import CHARSET
from terminal.fix.message import Message, Rejection
from terminal.fix.schedule import CLOCK_TOLERANCE
from terminal.fix.store import MessageStore, SessionState
from terminal.fix.tags import FIX_42, FIX_44, OUR_COMP_ID, MsgType, RejectReason, Tag, label
from terminal.floor import events as e
from terminal.floor.fields import SHORTEST_PASSPHRASE
from terminal.floor.floor import Floor
from terminal.floor.history import fix_secret
from terminal.floor.refusal import quoted
from terminal.floor.shared_state import FixClient
from terminal.host.engine import Engine
from terminal.journal.entries import decode_event
from terminal.journal.records import Records

LONGEST_HEARTBEAT_S = 3600


class LogonRefused(Exception):
    """The Logon is refused. The message goes to the log and the window, and only `reply` goes to the client."""

    def __init__(self, message: str, reply: str | None = None) -> None:
        super().__init__(message)
        self.reply = reply


class Authorization(NamedTuple):
    """What `allow_fix` granted to a CompID. A session ends as soon as this changes."""

    password_hash: str
    client: FixClient
    may: frozenset[str]
    has_customers: bool  # Whether its orders can be public customers'.

    @property
    def sends_quotes(self) -> bool:
        return bool(self.may - {"orders"} or self.client.member)


def authorization_of(floor: Floor, comp_id: str) -> Authorization | None:
    """None if the CompID is not allowed, or acts for a member who has left the floor."""
    state = floor.state
    if (client := state.fix_clients.get(comp_id)) is None or not (stored := floor.history.secret(fix_secret(comp_id))):
        return None
    member = state.members[client.member] if client.member else None
    if member and member.left:
        return None
    # A market maker cannot enter a customer's order at the window either.
    has_customers = not (member and member.role == "market_maker")
    return Authorization(stored, client, frozenset(client.rights), has_customers)


def check_sending_time(message: Message) -> None:
    if abs(message.time(Tag.SendingTime) - datetime.now(UTC)) > CLOCK_TOLERANCE:
        text = f"{label(Tag.SendingTime)} is more than two minutes from our clock. Send UTC, and check yours."
        raise Rejection(RejectReason.SendingTimeProblem, Tag.SendingTime, text)


def sender_of(logon: Message) -> str:
    """Returns the SenderCompID. Raises LogonRefused unless the message is a valid Logon addressed to us."""
    if logon.type != MsgType.Logon:
        raise LogonRefused("Its first message was not a Logon.")
    if logon.version not in (FIX_42, FIX_44):
        raise LogonRefused(f"It speaks {quoted(logon.version)}, not {FIX_42} or {FIX_44}.")
    try:
        if logon.flaw:
            raise Rejection(*logon.flaw)
        if logon.text(Tag.TargetCompID) != OUR_COMP_ID:
            raise LogonRefused(f"Its {label(Tag.TargetCompID)} must be {OUR_COMP_ID}.")
        check_sending_time(logon)
        check_logon_fields(logon)
        return logon.text(Tag.SenderCompID)
    except Rejection as rejection:
        raise LogonRefused(str(rejection), str(rejection)) from None


def check_logon_fields(logon: Message) -> None:
    number = logon.whole(Tag.MsgSeqNum)
    faults = {
        Tag.EncryptMethod: logon.get(Tag.EncryptMethod) not in (None, "0") and "0",
        Tag.HeartBtInt: logon.whole(Tag.HeartBtInt) > LONGEST_HEARTBEAT_S and f"at most {LONGEST_HEARTBEAT_S}",
        Tag.MsgSeqNum: logon.flag(Tag.ResetSeqNumFlag) and number != 1 and "1 in a Logon that resets",
    }
    for tag, wanted in faults.items():
        if wanted:
            raise Rejection(RejectReason.WrongValue, tag, f"{label(tag)} must be {wanted}.")


def check_password(engine: Engine, comp_id: str, logon: Message) -> Authorization:
    """Hashing is slow by design. The client is not told whether the CompID or the password was wrong."""
    reply = f"{label(Tag.SenderCompID)} or {label(Tag.Password)} is wrong. A supervisor sets them with allow_fix."
    authorization = engine.inspect(lambda floor: authorization_of(floor, comp_id))
    if authorization is None:
        raise LogonRefused(f"{quoted(comp_id)} is not among the allowed logons, or its member has left.", reply)
    password = _password(logon)
    try:
        passphrases.hasher.verify(authorization.password_hash, normalize("NFKC", password).encode())
    except (VerificationError, InvalidHashError):
        raise LogonRefused(f"{comp_id} gave a wrong {label(Tag.Password)}.", reply) from None
    if len(password) < SHORTEST_PASSPHRASE:  # The same reply, or it would confirm a guess.
        fault = f"{comp_id}'s password has under {SHORTEST_PASSPHRASE} characters. Allow it again with a longer one."
        raise LogonRefused(fault, reply)
    try:
        check_heartbeat(logon, authorization)
    except Rejection as rejection:
        raise LogonRefused(f"{comp_id}: {rejection}", str(rejection)) from None
    return authorization


def check_heartbeat(logon: Message, authorization: Authorization) -> None:
    """Without heartbeats a dead connection is never found, so nothing that should end with it would."""
    if not logon.whole(Tag.HeartBtInt) and (authorization.sends_quotes or authorization.client.cancel_on_disconnect):
        text = (
            f"{label(Tag.HeartBtInt)} must be at least 1, since this logon's quotes or orders end with its connection."
        )
        raise Rejection(RejectReason.WrongValue, Tag.HeartBtInt, text)


def _password(logon: Message) -> str:
    """Engines send an accented letter in UTF-8 or in Latin-1."""
    password = logon.fields.get(Tag.Password, "")
    with suppress(UnicodeDecodeError):
        password = password.encode(CHARSET).decode()
    return password


def restored_state(store: MessageStore, logon: Message, client: FixClient) -> SessionState:
    """A CompID that now stands for another firm or member is never sent, or resent, what went to the last."""
    state, firm, head = store.stored_state(), client.drop_copy_for, store.records.head()[0]
    if state is None or state.firm != firm:
        since = _allowed_since(store.records, store.comp_id, firm) if firm else head
        former, state = state, SessionState(version=logon.version, firm=firm, reported_through=since)
        if former:
            state.version, state.epoch, state.began = former.version, former.epoch + 1, former.began
            state.next_in, state.next_out = former.next_in, former.next_out
    if state.member != client.member:
        state.epoch += state.member is not None
        state.member, state.member_since = client.member, head
    return state


def _allowed_since(records: Records, comp_id: str, firm: str) -> int:
    """The entry from which the logon has been that firm's drop copy without a break."""
    since = records.head()[0]
    query = "SELECT entry, details FROM decisions WHERE kind IN ('fix_allowed', 'fix_revoked') ORDER BY entry DESC"
    for entry, details in records.execute(query).fetchall():
        event = decode_event(details)
        if isinstance(event, e.FixAllowed | e.FixRevoked) and event.comp_id == comp_id:
            if isinstance(event, e.FixRevoked) or event.drop_copy_for != firm:
                break
            since = entry
    return since
