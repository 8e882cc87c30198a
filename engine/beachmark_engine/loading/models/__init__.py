"""Load types. Each module registers `builder(spec, values, law, part) -> Loading`, with `values` at `load`."""

from beachmark_engine.fracture.pieces import Loading
from beachmark_engine.registry import Registry

loads = Registry[Loading](__name__)
