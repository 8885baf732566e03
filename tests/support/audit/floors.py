"""The sample floor, with the audit judging every command that it accepts."""

import msgspec

from tests.support.audit.judging import Audit
from tests.support.floors import SampleFloor


class AuditedFloor(SampleFloor):
    def __init__(self, *arguments, **options):
        self.audit = Audit()
        super().__init__(*arguments, **options)

    def do(self, command, on=None, **fields):
        events = super().do(command, on, **fields)
        self.judge({"do": command, "class": on, **fields}, msgspec.to_builtins(events))
        return events

    def judge(self, command, events):
        self.audit.at = self.audit.now = self.now
        self.audit.judge(command, events)
        for series in list(self.audit.in_series):
            self.audit.check_nothing_asleep(series)
