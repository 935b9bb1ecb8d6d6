"""The HTTP API and the web page, for customers and operators.

It holds no truth of its own: `mirror` keeps the latest of the fleet's topics, and `routes` call the fleet's services.
`node` starts it all, and `static` is the page. It may import mws_core and mws_ros, but no other node's package.
"""

from mws_core.moved import keep_released_paths

keep_released_paths()
