"""What every test shares: R's recorded answers, and repeatable property tests."""

import functools
import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

RECORDED = Path(__file__).parent / "recorded"

# Run a longer, random search with: pytest --hypothesis-profile=thorough
_UNTIMED = {"deadline": None, "suppress_health_check": [HealthCheck.too_slow], "database": None}
settings.register_profile("quick", max_examples=25, derandomize=True, **_UNTIMED)
settings.register_profile("thorough", max_examples=1000, derandomize=False, **_UNTIMED)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def recorded():
    """`recorded(topic)` gives what tests/recorded/<topic>.R wrote; common.R has the shapes."""

    @functools.cache
    def read(topic):
        return json.loads((RECORDED / f"{topic}.json").read_text(encoding="utf-8"))

    return read
