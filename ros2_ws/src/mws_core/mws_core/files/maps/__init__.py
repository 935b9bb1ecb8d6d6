"""Other stacks' map formats, read into a site and moved into Nav2's frame.

Each format's module has `read(file, draft)`, which draws the map into a `draft.Draft`; `files.site_file` picks the
module. This folder imports `files.parsing`, and `model` with what lies below it, but not `files.sheets`.
"""
