"""Internal. Answers and reports worked out from the record, as data. Nothing here writes to a floor."""
