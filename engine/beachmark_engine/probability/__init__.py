"""Distributions, the map to standard normal space, and estimators. Nothing here knows of cracks."""
