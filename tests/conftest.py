import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    os.environ["CHP_COSIM_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def oslo():
    folder = os.environ.get("CHP_COSIM_WEATHER")
    found = sorted(Path(folder).glob("*Oslo*.epw")) if folder else []
    if not found:
        pytest.skip("needs the Oslo IWEC file in CHP_COSIM_WEATHER; it may not be redistributed")
    return found[0]
