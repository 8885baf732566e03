"""A QuickFIX initiator as a program, since its threads and a test's do not mix.

It takes a settings file and a password. Each line of input is JSON: a CompID and the fields to send as it. Each line
of output is JSON too: a CompID, "logon", "in" or "out", and the message.
"""

import json
import os
import sys

import quickfix


def tell(session, what, message=None):
    text = message.toString() if message else ""
    os.write(1, json.dumps([session.getSenderCompID().getValue(), what, text]).encode() + b"\n")


class Application(quickfix.Application):
    sessions = {}

    def onCreate(self, session):
        self.sessions[session.getSenderCompID().getValue()] = session.toString()

    def onLogon(self, session):
        tell(session, "logon")

    def onLogout(self, session):
        tell(session, "logout")

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) == "A":
            message.setField(554, sys.argv[2])
        tell(session, "out", message)

    def toApp(self, message, session):
        tell(session, "out", message)

    def fromAdmin(self, message, session):
        tell(session, "in", message)

    def fromApp(self, message, session):
        tell(session, "in", message)


def main():
    application, settings, stores = Application(), quickfix.SessionSettings(sys.argv[1]), quickfix.MemoryStoreFactory()
    initiator = quickfix.SocketInitiator(application, stores, settings)
    initiator.start()
    for line in sys.stdin:
        comp_id, fields = json.loads(line)
        session, message = quickfix.SessionID(), quickfix.Message()
        session.fromString(application.sessions[comp_id])
        if "rewind" in fields:  # As if all since that number had been lost.
            quickfix.Session.lookupSession(session).setNextTargetMsgSeqNum(fields["rewind"])
            continue
        for tag, value in fields.items():
            (message.getHeader() if tag == "35" else message).setField(int(tag), str(value))
        quickfix.Session.sendToTarget(message, session)
    os._exit(0)


if __name__ == "__main__":
    main()
