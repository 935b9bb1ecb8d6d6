"""Orders in spreadsheets (CSV and Excel), turned into the same `jobs` list that a YAML file has.

Start at `table`. This folder imports `files.parsing`, and `scenario` with what lies below it,
but not `files.maps`.
"""
