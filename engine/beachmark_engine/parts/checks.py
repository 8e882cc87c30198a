"""Warnings about a cracked part that its schema cannot give."""

from collections.abc import Iterable

import numpy as np

from beachmark.schemas.base import walk
from beachmark.schemas.growth.coalescence import stages
from beachmark.schemas.growth.paris import Paris, TwoStageParis
from beachmark.schemas.growth.tabulated import MasterCurve
from beachmark.schemas.part import CrackedPart
from beachmark.schemas.quantities import random_paths
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.model import Model
from beachmark_engine.parts.law_probe import rate_and_threshold
from beachmark_engine.parts.law_tables import warn_if_typical_life_leaves_tables
from beachmark_engine.values import Study, Values

_PLAUSIBLE = {
    "material.toughness": (0.1, 500.0, "MPa·√m"),
    "material.yield_strength": (1.0, 5e3, "MPa"),
    "material.tensile_strength": (1.0, 6e3, "MPa"),
    "material.elastic_modulus": (500.0, 1.3e6, "MPa"),
    "growth.threshold": (0.3, 30.0, "MPa·√m"),
    "growth.closure.flow_stress": (1.0, 5e3, "MPa"),
    "geometry.thickness": (1e-4, 2.0, "m"),
    "geometry.width": (1e-3, 1e3, "m"),
    "crack.size": (1e-6 * 0.999, 0.4, "m"),
}
_USUAL_DELTA_K = 10.0
_USUAL_RATES = (2e-10, 5e-6)
"""In m/cycle at the usual ΔK, with a wide margin: steels grow by about 1e-8, and aluminium alloys by 1e-7."""


def warn_of_unused(part: CrackedPart, values: Values) -> None:
    """Call it once a model has been built from these values."""
    given = {f"{path}.{name}" for path, node in walk(part) for name in node.model_fields_set if _differs(node, name)}
    for path in values.by_path:
        if path in given and path not in values.study.read:
            values.study.context.warn("unused_input", "Nothing in this analysis uses this input.", path)
    if isinstance(part.growth, MasterCurve) and part.failure.fracture == "none" and _load_varies(part):
        message = "A master curve grows alike under any load, and no fracture is assessed. Vary growth.factor."
        values.study.context.warn("load_ignored", message, "load")
    ignore_ratio = (isinstance(law, Paris | TwoStageParis | MasterCurve) for law in stages(part.growth).values())
    if getattr(part.geometry, "residual_stress", None) and any(ignore_ratio):
        message = "This growth law does not depend on R, so the residual stress does not change its rate."
        values.study.context.warn("ratio_ignored", f"{message} Use 'walker' or 'nasgro' for that.", "growth.law")


def _load_varies(part: CrackedPart) -> bool:
    return part.load.scale != 1 or any(path.startswith("load.") for path in random_paths(part))


def _differs(node: object, name: str) -> bool:
    fields = getattr(type(node), "model_fields", {})
    return name in fields and bool(getattr(node, name) != fields[name].default)


def warn_of_unit_slips(model: Model, values: Values) -> None:
    """For a model of typical values. A life beyond the table of its law is often such a slip too."""

    def slip(path: str, finding: str) -> None:
        values.study.context.warn("possible_unit_slip", f"{finding} Check the value and `units`.", path)

    for path, (least, most, unit) in _PLAUSIBLE.items():
        value = float(np.median(values.by_path.get(path, 0.0)))
        if value and not least <= value <= most:
            slip(path, f"This is {value:.3g} {unit}, far from what structural materials and parts have.")
    state = model.start()
    frame = model.probe(state, [model.body.piece])
    stress = float(np.median(model.loading.typical_cycle[0] * frame[f.NOMINAL_STRESS]))
    if stress and not 0.5 <= stress <= 3e3:
        slip("load", f"A typical cycle has a stress range of {stress:.3g} MPa.")
    rate = rate_and_threshold(model.law, model.body, model.count, _USUAL_DELTA_K, 0.005)[0]
    # A master curve knows no ΔK, and its cycle may be a whole flight.
    follows_k = not any(span.column == "size" for span in model.law.spans)
    if rate and follows_k and not _USUAL_RATES[0] <= rate <= _USUAL_RATES[1]:
        slip("growth", f"The law gives {rate:.3g} m/cycle at ΔK = 10 MPa·√m, where metals have 1e-9 to 1e-6.")
    warn_if_typical_life_leaves_tables(model, values.study)
    _warn_if_load_shuts_crack(f.of_tips(frame, f.UNIT_K), values.study)


def _warn_if_load_shuts_crack(unit_k: Array, study: Study) -> None:
    """`unit_k` is tips × samples. Troughs grow such a crack, but only peaks are tested for fracture."""
    if "material.toughness" in study.read and np.median(unit_k.max(axis=0) + unit_k.min(axis=0)) < 0:
        message = (
            "A positive load shuts this crack and a negative one opens it, but only peaks are tested for fracture."
        )
        study.context.warn("troughs_not_assessed", f"{message} Its life may be shorter.", "geometry")


def warn_of_validity(limits: Iterable[str], outside: int, share: float, context: Context) -> None:
    """`share` is the part of the life, or of the failing lives, that was spent outside."""
    exceeded = [limit for bit, limit in enumerate(limits) if outside >> bit & 1]
    if exceeded:
        spent = "under 1%" if share < 0.01 else f"about {share:.0%}"
        message = f"The crack left the solution's range of validity ({'; '.join(exceeded)}) for {spent} of the life."
        context.warn("outside_validity", message, "geometry")


def first_cycle_doubts(share: float) -> dict[str, str]:
    """By code. `share` is the part of p_F that belongs to flaws which fail at once."""
    message = f"{share:.0%} of p_F belongs to flaws that fail in their first cycle, and so not by fatigue."
    return {"failed_at_start": message} if share > 0.05 else {}


def warn_of_first_cycle(share: float, context: Context) -> None:
    for code, message in first_cycle_doubts(share).items():
        context.warn(code, message, "crack.size")
