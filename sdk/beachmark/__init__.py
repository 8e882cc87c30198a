"""The typed client of Beachmark, the probabilistic fatigue service."""

from beachmark._version import __version__

__all__ = ["__version__"]
