"""The units of a request, and their sizes in the engine's own: m, MPa, MPa·√m and m/cycle."""

from typing import Literal

from beachmark.schemas.base import Spec

Dimension = Literal["length", "stress", "sif", "rate"]
LengthUnit = Literal["m", "cm", "mm", "um", "in", "mil"]
StressUnit = Literal["Pa", "kPa", "MPa", "GPa", "bar", "psi", "ksi"]
SifUnit = Literal["MPa*sqrt(m)", "MPa*sqrt(mm)", "Pa*sqrt(m)", "ksi*sqrt(in)", "psi*sqrt(in)"]
RateUnit = Literal["m/cycle", "mm/cycle", "um/cycle", "nm/cycle", "in/cycle"]

_PSI = 4.4482216152605 / 25.4**2  # one pound-force in newtons, over a square inch in mm²
_LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "mil": 2.54e-5}
_STRESSES = {"Pa": 1e-6, "kPa": 1e-3, "MPa": 1.0, "GPa": 1e3, "bar": 0.1, "psi": _PSI, "ksi": 1e3 * _PSI}
UNIT_SIZES: dict[str, float] = {
    **_LENGTHS,
    **_STRESSES,
    **{f"{length}/cycle": size for length, size in _LENGTHS.items()},
    **{f"{s}*sqrt({length})": _STRESSES[s] * _LENGTHS[length] ** 0.5 for s in _STRESSES for length in _LENGTHS},
}


class Units(Spec):
    """SI or US units, mixed freely. Results come back in them."""

    length: LengthUnit
    stress: StressUnit
    """Also of pressures and of the elastic modulus."""
    sif: SifUnit
    """Of stress intensity factors: thresholds and toughness."""
    rate: RateUnit
    """Of crack growth. A Paris `c` is in `rate`/`sif`^m."""

    def size(self, dimension: Dimension | None) -> float:
        """One of these units, in the engine's."""
        return 1.0 if dimension is None else UNIT_SIZES[getattr(self, dimension)]
