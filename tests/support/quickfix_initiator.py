"""A QuickFIX initiator as a program, since its threads and a test's do not mix.

It takes a settings file and a password. Each line of input is JSON: a CompID, and either the fields to send as it or a
method of its session to call. A field whose value is a list is a repeating group. Each line of output is JSON too: a
CompID, "logon", "logout", "in" or "out", and the message.
"""

import json
import os
import sys

import quickfix

HEADER_TAGS = ("35", "97", "115", "116", "144")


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


def fill_in(target, fields):
    for tag, value in fields.items():
        if isinstance(value, list):
            for entry in value:
                group = quickfix.Group(int(tag), int(next(iter(entry))))
                fill_in(group, entry)
                target.addGroup(group)
        else:
            (target.getHeader() if tag in HEADER_TAGS else target).setField(int(tag), str(value))


def main():
    application, settings = Application(), quickfix.SessionSettings(sys.argv[1])
    stores = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(application, stores, settings)
    initiator.start()
    for line in sys.stdin:
        comp_id, fields = json.loads(line)
        session, message = quickfix.SessionID(), quickfix.Message()
        session.fromString(application.sessions[comp_id])
        if "call" in fields:
            method, *arguments = fields["call"]
            getattr(quickfix.Session.lookupSession(session), method)(*arguments)
        else:
            fill_in(message, fields)
            quickfix.Session.sendToTarget(message, session)
    os._exit(0)


if __name__ == "__main__":
    main()
