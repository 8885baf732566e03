"""Internal. Spreadsheets and JSON Lines, in and out. docs/files.md describes them."""
