"""Install the package, then run this file with pytest."""

import pytest

from mws_executor.conformance import BaseConformance, PayloadConformance


class TestKettle(PayloadConformance):
    @pytest.fixture(autouse=True)
    def mock_pins(self, tmp_path):
        self.settings = {"type": "kettle", "heater": 17, "pins": "mock", "mock_folder": tmp_path}
        self.heater = tmp_path / "GPIO17"

    def is_on(self):
        return self.heater.read_text() == "1\n"


class TestSimulatedTug(BaseConformance):
    @pytest.fixture(autouse=True)
    def quick_tug(self):
        self.settings = {"type": "simulated_tug", "pace": 2}
