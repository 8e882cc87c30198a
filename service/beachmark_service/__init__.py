"""The HTTP API and the `beachmark` command."""
