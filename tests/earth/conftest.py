import pytest

from teledepth.earth.imported import EarthModels
from teledepth.sources.earth import read_earth


@pytest.fixture(scope="session")
def imported(data):
    """Every Earth model of the shared data."""
    return EarthModels.of(p for file in read_earth(data / "earth") for p in file.earth_parts)
