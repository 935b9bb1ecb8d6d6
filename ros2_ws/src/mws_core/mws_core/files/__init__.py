"""Reading the files that people write: from bytes to checked models, with the line of each problem.

Most callers need only `loading`. Below it, `parsing` makes plain data of text, `sheets` reads CSV and Excel, and `maps`
reads other stacks' maps. This folder may import `scenario` and what lies below it (`rules`, `model`, `text` and so on),
but not `authoring`, `verify` or `runtime`.
"""
