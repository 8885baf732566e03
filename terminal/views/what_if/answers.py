"""Answer with forecasts and comparisons."""

import msgspec

from terminal.views import queries as q
from terminal.views.document import Document
from terminal.views.reading import Reading, answers
from terminal.views.what_if.comparison import compare, comparison_document
from terminal.views.what_if.forecast import forecast, forecast_document


@answers(q.ForecastUnits)
def forecast_units(reading: Reading, query: q.ForecastUnits) -> Document:
    return forecast_document(forecast(reading.source, query.option_class, query.member, query.contracts))


@answers(q.CompareSettings)
def compare_settings(reading: Reading, query: q.CompareSettings) -> q.Compared:
    comparison = compare(reading.source, query.option_class, query.first, query.last, query.changes)
    return q.Compared(msgspec.to_builtins(comparison), comparison_document(comparison))
