"""Which route each robot gets, and when that is searched again.

`router` chooses routes, `yielding` swaps who goes first, `rerouting` says when to do either, and `closures` what they
must avoid. Nothing here grants a hop. Of this package, the folder may import `grants`, `search` and `graph`.
"""
