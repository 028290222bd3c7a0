import pytest

from loclab import DataSettings, loading


@pytest.fixture
def write(tmp_path):
    """Save text or bytes under a name, and give the path."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    """Save a file and read it with these `data.*` settings."""
    return lambda content, name="table.csv", **data: loading.read(
        write(name, content), DataSettings(**data)
    )


@pytest.fixture
def reread():
    """Read a file that is saved already."""
    return lambda path, **data: loading.read(path, DataSettings(**data))
