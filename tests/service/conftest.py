import pytest

from daemon import SHARED_DATA, Daemon


@pytest.fixture(scope="session")
def fftd():
    """A daemon with the default settings, shared by all tests."""
    with Daemon() as daemon:
        yield daemon


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public recordings, which is not part of the project."""
    if not SHARED_DATA.is_dir():
        pytest.skip("there is no ../shared/data")
    return SHARED_DATA
