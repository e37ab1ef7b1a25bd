import os
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

os.environ.pop("TELEDEPTH_DATABASE_URL", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, catalogs, Earth models and independent synthetics."""
    if not DATA.is_dir():
        reason = "needs the data in ../shared/data, which is not part of the repository"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return DATA
