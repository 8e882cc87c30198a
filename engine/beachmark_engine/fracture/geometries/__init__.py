"""Stress intensity solutions. Each module registers `builder(spec, values) -> Body`, with `values` at `geometry`."""

from beachmark_engine.fracture.pieces import Body
from beachmark_engine.registry import Registry

geometries = Registry[Body](__name__)
