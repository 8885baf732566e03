"""The FIX session layer, for one logged-on connection. It has no socket: messages come in, and bytes go out."""

from terminal.fix.application import Application
from terminal.fix.codec import sending_time
from terminal.fix.dispatcher import SessionInterest
from terminal.fix.handler import SessionContext
from terminal.fix.logon import Authorization, check_heartbeat, check_logon_fields, check_sending_time
from terminal.fix.message import Draft, Fields, Message, Rejection, reverse_route, routed
from terminal.fix.order_cache import OrderCache
from terminal.fix.outbox import Outbox
from terminal.fix.publisher import ReportPublisher
from terminal.fix.rejects import session_reject
from terminal.fix.schedule import DailySchedule
from terminal.fix.store import MessageStore
from terminal.fix.tags import DEFINED_TYPES, OUR_COMP_ID, MsgType, RejectReason, Tag, label
from terminal.fix.validation import check_header_comes_first
from terminal.floor.refusal import quoted
from terminal.floor.wording import NOT_REAL

GRACE_FACTOR = 1.2
"""How many intervals of silence are tolerated. The specification suggests a fifth extra for transmission."""
MAX_QUEUED = 256
ASK_AGAIN_S = 10
_FATAL = (RejectReason.CompIdProblem, RejectReason.SendingTimeProblem)


class HeartbeatTimer:
    """Says when to send a Heartbeat or a TestRequest, by a monotonic clock. An interval of 0 turns heartbeats off."""

    def __init__(self, interval_s: int, now: float) -> None:
        self.interval_s = interval_s
        self._last_sent = self._last_received = now
        self._test_sent: float | None = None

    def on_sent(self, now: float) -> None:
        self._last_sent = now

    def on_received(self, now: float) -> None:
        self._last_received, self._test_sent = now, None

    def on_test_request(self, now: float) -> None:
        self._last_sent = self._test_sent = now

    def heartbeat_is_due(self, now: float) -> bool:
        return 0 < self.interval_s <= now - self._last_sent

    def test_is_due(self, now: float) -> bool:
        return self._test_sent is None and 0 < self.interval_s * GRACE_FACTOR <= now - self._last_received

    def is_lost(self, now: float) -> bool:
        return self._test_sent is not None and now - self._test_sent >= self.interval_s * GRACE_FACTOR


class SequenceGap:
    """Queues messages whose MsgSeqNum is too high, and decides when to send a ResendRequest.

    That request is open-ended, so a message that does not fit in the queue will be sent again.
    """

    def __init__(self) -> None:
        self._held: dict[int, Message | None] = {}  # None where it has been acted on, and only its number is owed.
        self._highest = 0
        self._asked_through = 0
        self._moved: tuple[int, float] = (0, 0.0)  # The number awaited, and since when.

    def hold(self, number: int, message: Message | None) -> None:
        self._highest = max(self._highest, number)
        if len(self._held) < MAX_QUEUED:
            self._held.setdefault(number, message)

    def has(self, awaited: int) -> bool:
        if self._held and min(self._held) < awaited:
            self._held = {number: message for number, message in self._held.items() if number >= awaited}
        return awaited in self._held

    def release(self, number: int) -> Message | None:
        return self._held.pop(number)

    def should_ask(self, awaited: int, now: float) -> bool:
        """Whether to send a ResendRequest: once for each gap, and again if the resend stalls."""
        if self._moved[0] != awaited:
            self._moved = (awaited, now)
        if awaited > self._highest or (awaited <= self._asked_through and now - self._moved[1] < ASK_AGAIN_S):
            return False
        self._asked_through, self._moved = self._highest, (awaited, now)
        return True


class FixSession:
    def __init__(
        self,
        store: MessageStore,
        authorization: Authorization,
        subscription: SessionInterest,
        logon: Message,
        now: float,
    ) -> None:
        self._store = store
        self._state = state = store.state
        self.outbox = Outbox(store)
        orders = OrderCache(store)
        self.publisher = ReportPublisher(store, self.outbox, orders, authorization, subscription)
        self.context = SessionContext(store, orders, self.publisher, authorization)
        self.application = Application(self.context, self.outbox)
        self._schedule = DailySchedule(authorization.client.daily_reset)
        self.heartbeat = HeartbeatTimer(logon.whole(Tag.HeartBtInt), now)
        self._gap = SequenceGap()
        self._now = now
        self.logout_sent = False
        self.ended = False
        self.fault: str | None = None
        number = logon.whole(Tag.MsgSeqNum)
        # Each version is a session of its own, so a change of version starts the numbers again.
        is_asked = logon.flag(Tag.ResetSeqNumFlag) or (logon.version != state.version and number == 1)
        if is_asked or self._schedule.resets_at_logon(state.began, starts_again=number == 1 < state.next_in):
            self._reset(logon.version)
        state.began = state.began or self._schedule.new_start()
        if logon.version != state.version:
            self.end(f"This session speaks {state.version}. To change, log on with {label(Tag.ResetSeqNumFlag)}.")
        elif number < state.next_in:
            self._end_for_low_number(number)
        else:
            self._send_logon(logon)
            self._count(number)
            self._ask_for_resend()
            self.application.resume()

    def receive(self, message: Message, now: float) -> None:
        self._now = now
        self.heartbeat.on_received(now)
        try:
            number = message.whole(Tag.MsgSeqNum)
        except Rejection as rejection:
            self.end(str(rejection))
            return
        if message.version != self._state.version:
            self.end(f"{label(Tag.BeginString)} must be {self._state.version}.")
            return
        try:
            self._check_header(message)
            self._check_sequence(message, number)
        except Rejection as rejection:
            self._reject(message, number, rejection)
            self._count(number)
        while not self.ended and self._gap.has(self._state.next_in):
            self._process_next(self._gap.release(self._state.next_in))
        self._ask_for_resend()

    def check_timers(self, now: float) -> None:
        self._now = now
        if self._schedule.is_over(self._state.began):
            self.send_logout("The daily session has ended. Log on again with MsgSeqNum 1.")
            self.end(None)
        elif self.heartbeat.is_lost(now):
            self.end("A TestRequest went unanswered.")
        elif self.heartbeat.test_is_due(now):
            self._send(MsgType.TestRequest, {Tag.TestReqID: sending_time()})
            self.heartbeat.on_test_request(now)
        elif self.heartbeat.heartbeat_is_due(now) and not self.outbox.waiting_bytes:
            self._send(MsgType.Heartbeat, {})
        self._ask_for_resend()

    def send_logout(self, reason: str | None) -> None:
        """Send our Logout, and go on listening for the client's."""
        if not self.logout_sent:
            self._send(MsgType.Logout, {Tag.Text: reason})
            self.logout_sent = True

    def end(self, fault: str | None) -> None:
        self.send_logout(fault)
        self.ended, self.fault = True, fault

    def _check_header(self, message: Message) -> None:
        for tag, comp_id in ((Tag.SenderCompID, self._store.comp_id), (Tag.TargetCompID, OUR_COMP_ID)):
            if message.text(tag) != comp_id:
                raise Rejection(RejectReason.CompIdProblem, tag, f"{label(tag)} must be {comp_id}.")
        check_sending_time(message)
        is_repeat = message.flag(Tag.PossDupFlag) and message.type != MsgType.SequenceReset
        if is_repeat and message.time(Tag.OrigSendingTime) > message.time(Tag.SendingTime):
            text = f"{label(Tag.OrigSendingTime)} is later than {label(Tag.SendingTime)}."
            raise Rejection(RejectReason.SendingTimeProblem, Tag.OrigSendingTime, text)

    def _check_sequence(self, message: Message, number: int) -> None:
        if message.type == MsgType.SequenceReset and not message.flag(Tag.GapFillFlag):
            try:  # Its own number is ignored, and so is not counted even if it is rejected.
                self._apply_sequence_reset(message, self._state.next_in)
            except Rejection as rejection:
                self._reject(message, number, rejection)
        elif message.type == MsgType.Logon and message.flag(Tag.ResetSeqNumFlag):
            check_logon_fields(message)
            check_heartbeat(message, self.context.authorization)
            self.application.flush()
            self._reset(message.version)
            self._send_logon(message)
            self._count(number)
        elif number == self._state.next_in:
            self._process_next(message)
        elif number < self._state.next_in:
            if not message.flag(Tag.PossDupFlag):
                self._end_for_low_number(number)
        elif message.type in (MsgType.ResendRequest, MsgType.Logout):
            self._dispatch(message)  # At once, or each side could wait for the other's resend.
            self._gap.hold(number, None)
        else:
            self._gap.hold(number, message)

    def _process_next(self, message: Message | None) -> None:
        """Counts the message last, so that no commit marks it as read without also storing its effects."""
        number = self._state.next_in
        if message is not None:
            try:
                self._dispatch(message)
            except Rejection as rejection:
                self._reject(message, number, rejection)
        self._count(number)

    def _count(self, number: int) -> None:
        if number == self._state.next_in:
            self._state.next_in += 1
        elif number > self._state.next_in:
            self._gap.hold(number, None)

    def _dispatch(self, message: Message) -> None:
        if message.flaw:
            raise Rejection(*message.flaw)
        check_header_comes_first(message)
        match message.type:
            case MsgType.Heartbeat | MsgType.Reject:
                pass
            case MsgType.TestRequest:
                self._send(MsgType.Heartbeat, {Tag.TestReqID: message.text(Tag.TestReqID)})
            case MsgType.ResendRequest:
                self._resend(message.whole(Tag.BeginSeqNo), message.whole(Tag.EndSeqNo))
            case MsgType.SequenceReset:
                self._apply_sequence_reset(message, self._state.next_in + 1)
            case MsgType.Logout:
                self.end(None)
            case MsgType.Logon:
                raise Rejection(RejectReason.Other, None, "This connection is already logged on.")
            case kind if (
                kind in DEFINED_TYPES[message.version] or kind == MsgType.OrderMassCancelRequest or kind[0] == "U"
            ):
                self.application.from_app(message)
            case kind:
                text = f"{message.version} has no {label(Tag.MsgType)} {quoted(kind)}."
                raise Rejection(RejectReason.InvalidMsgType, Tag.MsgType, text)

    def _resend(self, first: int, last: int) -> None:
        self.application.flush()
        latest = self._state.next_out - 1
        numbers = range(max(first, 1), min(last or latest, latest) + 1)
        if not numbers:
            text = f"There is nothing to resend from {first} to {last}. Our last message was {latest}."
            raise Rejection(RejectReason.WrongValue, Tag.BeginSeqNo, text)
        self.outbox.resend(numbers)

    def _apply_sequence_reset(self, reset: Message, least: int) -> None:
        if (number := reset.whole(Tag.NewSeqNo)) < least:
            text = f"{label(Tag.NewSeqNo)} must be at least {least}: sequence numbers cannot go back."
            raise Rejection(RejectReason.WrongValue, Tag.NewSeqNo, text)
        self._state.next_in = number

    def _reset(self, version: str) -> None:
        state, self._gap = self._state, SequenceGap()
        state.version, state.next_in, state.next_out, state.epoch = version, 1, 1, state.epoch + 1
        state.began = self._schedule.new_start()
        self.outbox.forget_resends()

    def _send_logon(self, logon: Message) -> None:
        reset = "Y" if logon.flag(Tag.ResetSeqNumFlag) else None
        self.heartbeat = HeartbeatTimer(logon.whole(Tag.HeartBtInt), self._now)
        fields: Fields = {Tag.EncryptMethod: 0, Tag.HeartBtInt: self.heartbeat.interval_s, Tag.ResetSeqNumFlag: reset}
        if self._store.engine.inspect(lambda floor: floor.state.is_practice):
            # A Logon has no Text before FIX 5.0, and an engine that checks its dictionary would refuse one.
            fields = {**fields, Tag.RawDataLength: len(NOT_REAL), Tag.RawData: NOT_REAL}
        self._send(MsgType.Logon, fields)

    def _ask_for_resend(self) -> None:
        if not self.ended and self._gap.should_ask(self._state.next_in, self._now):
            self._send(MsgType.ResendRequest, {Tag.BeginSeqNo: self._state.next_in, Tag.EndSeqNo: 0})

    def _end_for_low_number(self, number: int) -> None:
        self.end(f"MsgSeqNum too low, expecting {self._state.next_in} but received {number}")

    def _reject(self, message: Message, number: int, rejection: Rejection) -> None:
        self.application.after_rejection(message)
        reject = routed(session_reject(message, number, rejection), reverse_route(message))
        self._send(reject.type, reject.fields)
        if rejection.reason in _FATAL:
            self.end(str(rejection))

    def _send(self, type: MsgType, fields: Fields) -> None:
        self.application.flush()  # Answers keep the order of the messages that caused them.
        self.outbox.send(Draft(type, fields))
