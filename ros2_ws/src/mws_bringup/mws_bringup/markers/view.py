"""Points RViz's camera at a site."""

from pathlib import Path

import yaml

from mws_bringup.markers.layout import Layout
from mws_core import Site

_VIEW_PIXELS = (1050, 760)
"""What the window of fleet.rviz leaves for the picture, beside its panel."""


def fitted_config(config: Path, site: Site) -> str:
    """Return the text of the RViz `config`, with its top-down view showing the whole of `site`."""
    settings = yaml.safe_load(config.read_text(encoding="utf-8"))
    layout = Layout(site)
    whole, margin = layout.whole, layout.letter * 16
    scale = min(_VIEW_PIXELS[0] / (whole.width + margin), _VIEW_PIXELS[1] / (whole.height + margin))
    view = {"X": whole.left + whole.width / 2, "Y": whole.bottom + whole.height / 2, "Scale": scale}
    settings["Visualization Manager"]["Views"]["Current"] |= view
    return yaml.safe_dump(settings, sort_keys=False)
