"""What one route amounts to: its times, its violation of each rule, and its price. Nothing here chooses an order.

`timing` and `retiming` give the times. `load`, `freshness`, `stock`, `battery` and `reservations` are a rule each.
`evaluation` adds up the costs, `pricing` makes one number of them, and `caches` keeps what the moves ask about a route.
This folder may import `rng`, `cooling`, `tables` and `jit`.
"""
