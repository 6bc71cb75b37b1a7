"""Users' tables: one reader for CSV, TSV and xlsx, and a typed reader for each kind of table."""
