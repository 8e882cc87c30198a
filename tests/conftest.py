import os
from pathlib import Path

import pytest

# As in a worker, and before NumPy loads: a threaded BLAS sums in another order, and the tests compare to the last bit.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

pytest_plugins = ["tests.stack"]


@pytest.fixture(scope="session")
def validation_data():
    """The folder of public data sets, which the repository does not hold."""
    folder = os.environ.get("BEACHMARK_VALIDATION_DATA")
    if not folder:
        pytest.skip("BEACHMARK_VALIDATION_DATA does not name the folder of public data")
    return Path(folder)
