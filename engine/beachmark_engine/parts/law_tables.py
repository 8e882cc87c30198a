"""The warning that a crack grew beyond the table of its growth law."""

from collections.abc import Sequence

import numpy as np

from beachmark.schemas.growth.base import LawSpec
from beachmark.schemas.growth.coalescence import stages
from beachmark.schemas.growth.tabulated import MasterCurve, TabulatedRate
from beachmark.schemas.part import CrackedPart
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.laws.tabulated import master_sizes, rate_curves
from beachmark_engine.fracture.model import Model
from beachmark_engine.values import Values


def warn_outside_tables(growth: LawSpec, values: Values, sizes: Sequence[float], ranges: Sequence[float]) -> None:
    """For the sizes and the values of ΔK that cracks passed through, in the request's units."""
    units = values.study.units
    for path, law in stages(growth).items():
        if isinstance(law, TabulatedRate):
            name, seen, unit = "delta_k", ranges, units.size("sif")
            least, most = rate_curves(law, values.at(path)).measured
            least = 0.0 if law.starts_at_threshold else least
        elif isinstance(law, MasterCurve):
            name, seen, unit = "size", sizes, units.size("length")
            least, most = master_sizes(law, values.at(path))
        else:
            continue
        if not all(0.999 * least <= value * unit <= 1.001 * most for value in seen):
            message = f"The crack leaves the table, whose {name} ends at {least / unit:.4g} and {most / unit:.4g}."
            values.study.context.warn("outside_table", f"{message} Its end segments were extended.", f"{path}.table")


def warn_if_typical_life_leaves_tables(part: CrackedPart, model: Model, values: Values) -> None:
    """For a model of typical values, whose crack is grown until it fails or arrests."""
    if not any(isinstance(law, TabulatedRate | MasterCurve) for law in stages(part.growth).values()):
        return
    sizes, ranges = [], []
    for state in (model.start(), model.advance(model.start())):
        unit_k = np.abs(f.of_tips(model.probe(state, [model.body.piece]), f.UNIT_K)).max(axis=0)
        sizes += list(model.body.governing_size(state) / part.units.size("length"))
        ranges += list(unit_k * model.loading.typical_cycle[0] / part.units.size("sif"))
    warn_outside_tables(part.growth, values, sizes, ranges)
