"""The material presets, each in the units of its source, and how a request takes them in."""

import math
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, Field, ValidationInfo
from pydantic_core import PydanticCustomError

from beachmark.schemas.growth.base import LawSpec
from beachmark.schemas.growth.coalescence import Coalescence, RateLaw
from beachmark.schemas.growth.nasgro import McClungClosure, Nasgro
from beachmark.schemas.growth.paris import Paris, TwoStageParis, Walker
from beachmark.schemas.growth.tabulated import MasterCurve
from beachmark.schemas.materials import Material, MaterialPreset, PresetLaw
from beachmark.schemas.quantities import scalars
from beachmark.schemas.units import Units

Model = TypeVar("Model", bound=BaseModel)

_METRES = Units(length="m", stress="MPa", sif="MPa*sqrt(m)", rate="m/cycle")
_MILLIMETRES = Units(length="mm", stress="MPa", sif="MPa*sqrt(mm)", rate="mm/cycle")
_EXPONENTS = {"c": "m", "c1": "m1", "c2": "m2"}
"""For the laws of the presets: a coefficient is in `rate`/`sif` to the power of this field."""

_PRESETS = [
    MaterialPreset(
        name="steel_e355",
        description="Cold-drawn E355 SR steel tube, as in hydraulic cylinders.",
        source="Altamura 2013, material 355H: tables B.1 and B.2, and equation 3.2.",
        limits="The threshold is not published and is 0 here, which is on the safe side. Nor is the constraint: 2.5 is "
        "assumed. The toughness is the median of a Weibull distribution with shape 5, scale 11.3 and loc 28.7 MPa·√m.",
        units=_METRES,
        material=Material(
            toughness=39.2, yield_strength=590, tensile_strength=705, elastic_modulus=210_000, poisson_ratio=0.3
        ),
        growth=Nasgro(
            c=1.33e-11,
            m=2.85,
            p=0.3,
            q=0.01,
            threshold=0,
            c_th=0.48,
            closure=McClungClosure(constraint=2.5, flow_stress=350),
        ),
    ),
    MaterialPreset(
        name="steel_api_5l_b",
        description="API 5L grade B pipeline steel, with neighbouring surface cracks.",
        source="Al Tamimi 2014: section 3.1, and the posterior means of table 5.6.",
        limits="Fitted for R from 0.05 to 0.2 and ΔK of about 8 to 32 MPa·√m. The true rate lay between 0.26 and 2.06 "
        "times this law's in 95% of the validation data.",
        units=_METRES,
        material=Material(yield_strength=300),
        growth=Walker(c=2.88e-10, m=1.785, gamma=0.6473),
    ),
    MaterialPreset(
        name="steel_welded_air",
        description="Welded structural steel in air: the design curve, two standard deviations above the mean.",
        source="BS 7910, clause 8, for R ≥ 0.5. Taken from secondary sources; check it against the standard.",
        limits="An upper bound on the rate, so add no scatter. It allows for a weld's tensile residual stress.",
        units=_MILLIMETRES,
        material=Material(),
        growth=TwoStageParis(c1=2.1e-17, m1=5.1, c2=1.29e-12, m2=2.88, threshold=63),
    ),
    MaterialPreset(
        name="aluminium_2024_t3",
        description="2024-T3 aluminium sheet.",
        source="The means of ln c and m over Paris fits to the 68 specimens of Virkler, Hillberry and Goel 1979.",
        limits="For R = 0.2 and ΔK of about 8 to 27 MPa·√m. One batch, whose lives scatter by 7%.",
        units=_MILLIMETRES,
        material=Material(),
        growth=Paris(c=math.exp(-26.157), m=2.874),
    ),
    MaterialPreset(
        name="aluminium_7075_t6",
        description="7075-T6 aluminium alloy.",
        source="Shantz 2010, table 6.",
        limits="The source prints no growth law and no toughness.",
        units=_METRES,
        material=Material(yield_strength=503, tensile_strength=572, elastic_modulus=71_700, poisson_ratio=0.33),
        growth=None,
    ),
    MaterialPreset(
        name="titanium_rotor",
        description="The titanium alloy of the FAA's calibration case for rotor disks.",
        source="FAA AC 33.14-1, as damocles 0.2.0 quotes it.",
        limits="For R = 0, without a threshold. Meant for comparing programs.",
        units=_METRES,
        material=Material(toughness=64.5, poisson_ratio=0.361),
        growth=Paris(c=9.25e-13, m=3.87),
    ),
]


def _converted(model: Model, source: Units, target: Units) -> Model:
    data: dict[str, Any] = model.model_dump()
    for path, _, quantity in scalars(model):
        *parents, name = path.split(".")
        node = data
        for parent in parents:
            node = node[parent]
        node[name] *= source.size(quantity.dimension) / target.size(quantity.dimension)
        if name in _EXPONENTS:
            per_sif = (target.size("sif") / source.size("sif")) ** node[_EXPONENTS[name]]
            node[name] *= source.size("rate") / target.size("rate") * per_sif
    return type(model).model_validate(data)


def presets(units: Units | None = None) -> dict[str, MaterialPreset]:
    """By name. In these units, or else each in those of its source."""
    return {preset.name: _in_units(preset, units or preset.units) for preset in _PRESETS}


def _in_units(preset: MaterialPreset, units: Units) -> MaterialPreset:
    growth = preset.growth and _converted(preset.growth, preset.units, units)
    material = _converted(preset.material, preset.units, units)
    return preset.model_copy(update={"units": units, "material": material, "growth": growth})


def _filled(material: Material, info: ValidationInfo) -> Material:
    # Without valid units the request is refused anyway.
    if material.preset is None or "units" not in info.data:
        return material
    known = presets(info.data["units"])[material.preset].material
    merged = Material(
        **dict(known) | {name: getattr(material, name) for name in material.given(*material.model_fields_set)}
    )
    # What the preset adds does not count as given, so that no warning calls it unused.
    return Material.model_construct(material.model_fields_set, **dict(merged))


def _written_out(growth: LawSpec, info: ValidationInfo) -> LawSpec:
    if not isinstance(growth, PresetLaw) or "units" not in info.data:
        return growth
    known = presets(info.data["units"])
    if (law := known[growth.name].growth) is None:
        names = ", ".join(name for name, preset in known.items() if preset.growth)
        raise PydanticCustomError("invalid", "This preset has no growth law. These have: {names}.", {"names": names})
    return law.model_copy(
        update={name: getattr(growth, name) for name in growth.given("factor", "scatter", "threshold")}
    )


MaterialOrPreset = Annotated[Material, AfterValidator(_filled)]
GrowthOrPreset = Annotated[
    RateLaw | MasterCurve | Coalescence | PresetLaw, Field(discriminator="law"), AfterValidator(_written_out)
]
"""Both are for a field that follows `units`. Once the request is valid, it holds the preset's values."""
