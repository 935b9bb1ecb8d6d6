"""Tests that the author of a plug-in runs: subclass one in a pytest file, and give it `settings`.

    class TestToaster(PayloadConformance):
        settings = {"type": "toaster", "browning": 1}

They really work the machine or the base. docs/plugins.md lists what a subclass may override.

May import mws_core and any folder of the executor, but not its node. The executor itself never imports this folder.
"""

from mws_executor.conformance.base import BaseConformance
from mws_executor.conformance.payload import PayloadConformance

__all__ = ["BaseConformance", "PayloadConformance"]
