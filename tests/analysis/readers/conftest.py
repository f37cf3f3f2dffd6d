import pytest

from analysis.readers import ReadOptions, read


@pytest.fixture
def opened(tmp_path):
    """Saves text as a file, and reads it with these options."""

    def save_and_read(text, name="table.csv", encoding="utf-8", **options):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return read(path, ReadOptions(**options))

    return save_and_read
