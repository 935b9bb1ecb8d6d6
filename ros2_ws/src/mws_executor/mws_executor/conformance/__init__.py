"""Tests that the author of a plug-in runs: subclass one in a pytest file, and give it `settings`."""

from mws_executor.conformance.base import BaseConformance
from mws_executor.conformance.payload import PayloadConformance

__all__ = ["BaseConformance", "PayloadConformance"]
