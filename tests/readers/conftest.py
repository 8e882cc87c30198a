import pytest

from beachmark.schemas.datasets import ReadOptions
from beachmark_service.readers import Unreadable, read_file


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """How this content was read, and its columns as lists."""
    path = tmp_path_factory.mktemp("files") / "upload"

    def read(content, filename="record.csv", **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        reading, columns = read_file(path, filename, ReadOptions(**options))
        return reading, {name: cells.tolist() for name, cells in columns.items()}

    return read


@pytest.fixture(scope="module")
def refusal(read):
    def refusal(*arguments, **options):
        with pytest.raises(Unreadable) as caught:
            read(*arguments, **options)
        return caught.value

    return refusal
