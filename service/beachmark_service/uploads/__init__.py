"""From the body of an upload to a dataset in the store."""
