"""From a file's bytes to plain lists and mappings: encodings, YAML, JSON, size limits, and the line of each value.

`source.Source` holds the result and collects the problems that the readers find in it. Nothing here knows the models:
this folder imports only `errors` and `limits`.
"""
