"""Verify the record and sign statements of it, while the floor runs."""

from datetime import date

from terminal.journal.entries import NETWORK_POSITION
from terminal.journal.verify import verify, verify_file
from terminal.views import queries as q
from terminal.views.reading import Reading, answers
from terminal.views.record.signed_statement import signed_statement


@answers(q.Verify)
def verify_record(reading: Reading, query: q.Verify) -> q.Verification:
    records, total = reading.records, reading.records.head()[0]

    def proceed(done: int) -> bool:
        return reading.progress("Replaying", done, total)

    if reading.path:
        verdict = verify_file(records, reading.path, proceed, only_new=query.only_new)
    else:
        verdict = verify(records, proceed)
    return q.Verification(verdict.problem is None, verdict.sentence)


@answers(q.BelongsToNetwork)
def belongs_to_network(reading: Reading, query: q.BelongsToNetwork) -> bool:
    return reading.records.attachment(NETWORK_POSITION) is not None


@answers(q.GetFormerKeys)
def get_former_keys(reading: Reading, query: q.GetFormerKeys) -> dict[str, date]:
    return reading.records.former_keys()


@answers(q.GetSignedStatement)
def get_signed_statement(reading: Reading, query: q.GetSignedStatement) -> str:
    return signed_statement(reading.source, query.firm, query.day)
