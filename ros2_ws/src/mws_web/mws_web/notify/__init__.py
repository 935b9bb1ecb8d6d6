"""Telling customers what becomes of their orders: deciding on notices, and posting them to the webhook.

`notices` follows open orders, and `endings` those that finish. Of mws_web, this folder may import `auth` and the bottom
layer of plain modules, such as `mirror` and `wording`.
"""
