"""Stress intensity from a surrogate of finite-element results."""

from typing import Literal

from beachmark.schemas.geometry.base import GeometrySpec


class SurrogateGeometry(GeometrySpec):
    type: Literal["surrogate"] = "surrogate"
