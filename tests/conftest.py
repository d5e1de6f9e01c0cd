import os

import pytest

# The tests run side by side, and BLAS's own threads would only fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True, scope="session")
def _no_real_workspace(tmp_path_factory):
    os.environ["HOMOTOMO_WORKSPACE"] = str(tmp_path_factory.mktemp("workspace"))
