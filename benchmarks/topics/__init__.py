"""Each module has a `TITLE` and `measure() -> Iterator[Figure]`."""
