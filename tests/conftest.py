import os
from pathlib import Path

import pytest

pytest_plugins = ["tests.stack"]


@pytest.fixture(scope="session")
def validation_data():
    """The folder of public data sets, which the repository does not hold."""
    folder = os.environ.get("BEACHMARK_VALIDATION_DATA")
    if not folder:
        pytest.skip("BEACHMARK_VALIDATION_DATA does not name the folder of public data")
    return Path(folder)
