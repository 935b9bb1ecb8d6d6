"""What a running node needs from its computer: clocks, SQLite files, backups of them, and child processes.

It may import `scenario` and what lies below that, but not `files`, `verify` or `authoring`.
"""
