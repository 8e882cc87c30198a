"""Geometries, growth laws, failure criteria and the integrator. Nothing here knows of probability."""
