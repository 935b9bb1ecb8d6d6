"""Numbers, durations and other text, as people write and read them.

Nothing here knows of robots or sites. It may import only `errors` and `limits`.
"""
