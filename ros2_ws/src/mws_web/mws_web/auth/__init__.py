"""Who may use the server: tokens, sign-in by a proxy, and the guard that every request passes first.

Of mws_web, this folder may import only the bottom layer of plain modules, such as `limits`, `refusals` and `export`.
"""
