"""Each module has a `TITLE` and `checks(data: Path) -> Iterator[Check]`, where `data` is the folder of public data."""
