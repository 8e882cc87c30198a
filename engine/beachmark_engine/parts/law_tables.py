"""The warning that a crack grew beyond the table of its growth law."""

from collections.abc import Sequence

import numpy as np

from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.model import Model
from beachmark_engine.fracture.pieces import Law
from beachmark_engine.values import Study


def warn_outside_tables(law: Law, study: Study, sizes: Sequence[float], ranges: Sequence[float]) -> None:
    """For the sizes and the values of ΔK that cracks passed through, in the request's units."""
    for span in (span for span in law.spans if span.column != "ratio"):
        seen, unit = (sizes, study.units.size("length")) if span.column == "size" else (ranges, study.units.size("sif"))
        least, most = span.least / unit, span.most / unit
        if not all(0.999 * least <= value <= 1.001 * most for value in seen):
            message = f"The crack leaves the table, whose {span.column} ends at {least:.4g} and {most:.4g}."
            study.context.warn("outside_table", f"{message} Its end segments were extended.", span.path)


def warn_if_typical_life_leaves_tables(model: Model, study: Study) -> None:
    """For a model of typical values, whose crack is grown until it fails or arrests."""
    if not model.law.spans:
        return
    sizes, ranges = [], []
    for state in (model.start(), model.advance(model.start())):
        unit_k = np.abs(f.of_tips(model.probe(state, [model.body.piece]), f.UNIT_K)).max(axis=0)
        sizes += list(model.body.governing_size(state) / study.units.size("length"))
        ranges += list(unit_k * model.loading.typical_cycle[0] / study.units.size("sif"))
    warn_outside_tables(model.law, study, sizes, ranges)
