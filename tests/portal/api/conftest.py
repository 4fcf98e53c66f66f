from datetime import time

import pytest

from offers.hours import instant
from tests.api_builders import TODAY


@pytest.fixture(autouse=True)
def _on_a_known_day(time_machine):
    time_machine.move_to(instant(TODAY, time(12)), tick=False)
