"""The request's model, as it stands for one asset or cohort."""

import copy
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import BaseModel, ValidationError

from beachmark.schemas.base import join
from beachmark.schemas.findings import Finding, Repaired
from beachmark.schemas.kinds.fleet import FleetRequest
from beachmark.schemas.random_part import RENEWED, RandomPart
from beachmark.schemas.request import ResultWarning
from beachmark_engine.analyses.fleet.assets import Asset
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.parts.checks import warn_of_unit_slips, warn_of_unused
from beachmark_engine.parts.limit_state import LimitState
from beachmark_engine.parts.population import Population
from beachmark_engine.parts.service import Service, log_likelihood
from beachmark_engine.values import Values


class _InFleet(Population):
    """Under a severity, and with shared inputs, which a replacement does not draw anew."""

    def __init__(self, population: Population, severity: float, shared: list[str]) -> None:
        vars(self).update(vars(population))
        self._severity, self._shared = severity, shared

    def values(self, scores: Array) -> Values:
        values = super().values(scores)
        return replace(values, by_path={**values.by_path, "load.scale": self._severity * values.by_path["load.scale"]})

    def renewed(self, values: Values, prefixes: tuple[str, ...], name: str) -> Values:
        fresh = super().renewed(values, prefixes, name)
        return replace(fresh, by_path={**fresh.by_path, **{path: values.by_path[path] for path in self._shared}})


class AssetModel(LimitState):
    def __init__(self, part: RandomPart, horizon: float, context: Context, shared: list[str]) -> None:
        super().__init__(part, horizon, replace(context, warnings=[]))
        self._shared = shared
        warn_of_unused(part, self.typical_values)
        self.doubts: list[ResultWarning] = self.context.warnings
        joint = self.population.joint
        rows = joint.factor[[joint.names.index(path) for path in shared]]
        self.shared_factor: Array = np.linalg.cholesky(rows @ rows.T)
        """From the fleet's own independent scores to the normal scores of the shared inputs."""
        self.shared_axes: Array = np.zeros((len(shared), self.population.dimension))
        """Orthonormal rows, along which an asset's scores are the fleet's. Across them they are its own."""
        self.shared_axes[:, : len(joint)] = np.linalg.solve(self.shared_factor, rows)

    def under(self, severity: float) -> "AssetModel":
        model = copy.copy(self)
        model.population = _InFleet(self.population, severity, self._shared)
        study = replace(self.population.study, context=replace(self.context, warnings=list(self.doubts)))
        typical = Service(self.part, model.population, model.population.values(self._origin), self.tolerance)
        warn_of_unit_slips(typical.model, replace(typical.values, study=study))
        model.doubts = study.context.warnings
        return model

    @property
    def _origin(self) -> Array:
        return np.zeros((1, self.population.dimension))

    @cached_property
    def layout(self) -> Hashable:
        """The same for models that can be run on the same scores."""
        histories = [(self.population.latent[name], rho) for name, rho in self.population.study.histories.items()]
        return self.population.dimension, repr(histories), self.shared_axes.round(9).tobytes()


class Models:
    """Their methods raise `InputError` for an asset whose overrides or findings do not suit the model."""

    def __init__(self, request: FleetRequest, context: Context, longest: float) -> None:
        self.request, self._context, self._longest = request, context, longest
        self._base = AssetModel(request.part(), longest, context, request.shared)
        self.plain = self._base.under(1.0)
        self._has_history = any(group.stop - group.start > 1 for group in self._base.population.latent.values())
        self._built: dict[Hashable, AssetModel] = {}

    def cohorts(self, assets: Iterable[Asset]) -> list[list[Asset]]:
        found = defaultdict(list)
        for asset in assets:
            found[asset.cohort, self._horizon(asset)].append(asset)
        return list(found.values())

    def _horizon(self, asset: Asset) -> float:
        """A random history is cut into blocks that suit its length, so only assets of like age share one."""
        if not self._has_history:
            return self._longest
        return max(min(2 ** (math.ceil(2 * math.log2(asset.end)) / 2), self._longest), asset.end)

    def of_cohort(self, asset: Asset) -> AssetModel:
        """Without findings, unless they renew the part."""
        horizon = self._horizon(asset)
        if asset.renewed:
            return self.of_asset(asset, horizon)
        key = asset.cohort[1], horizon
        if key not in self._built:
            part = _overridden(self.request.part(), asset.overrides)
            self._built = {key: AssetModel(part, horizon, self._context, self.request.shared)}
        return self._built[key].under(asset.severity)

    def of_asset(self, asset: Asset, horizon: float) -> AssetModel:
        """With its findings."""
        shared = set(self.request.shared)
        if any(event.outcome == "replaced" for event in asset.events):
            for first, second in (correlation.between for correlation in self.request.correlations):
                if first.startswith(RENEWED) and len(shared & {first, second}) == 1:
                    raise InputError("shared", f"A replacement would draw only one of {first} and {second} anew.")
        part = _overridden(self.request.part(), {**asset.overrides, "inspections": asset.findings(self.request)})
        return AssetModel(part, horizon, self._context, self.request.shared).under(asset.severity)

    def doubts(self, model: AssetModel, asset: Asset) -> dict[str, str]:
        """By code, those that the request's own model does not raise."""
        known = {(doubt.code, doubt.field) for doubt in self.plain.doubts}
        own = (doubt for doubt in model.doubts if (doubt.code, doubt.field) not in known)
        blocks = model.doubt_of_blocks(asset.age, asset.end)
        return {doubt.code: f"{doubt.field}: {doubt.message}" for doubt in own} | (
            {"coarse_blocks": blocks} if blocks else {}
        )


def flaw_odds(model: AssetModel, findings: list[Finding]) -> tuple[float, float]:
    """The prior probability of a flaw, and the joint probability of having none and showing these findings."""
    prior = model.part.crack.probability
    if prior == 1 or (prior and any(isinstance(finding, Repaired) for finding in findings)):
        return 1.0, 0.0
    return prior, (1 - prior) * math.exp(sum(log_likelihood(finding, np.zeros(1))[0] for finding in findings))


def _overridden(node: Any, changes: Mapping[str, Any], path: str = "") -> Any:
    if "" in changes:
        if len(changes) > 1:
            raise InputError(path, "Override this input or its parameters, not both.")
        return changes[""]
    below: dict[str, dict[str, Any]] = defaultdict(dict)
    for name, value in changes.items():
        step, _, rest = name.partition(".")
        below[step][rest] = value
    if isinstance(node, list):
        return [_overridden(item, below[str(at)], join(path, str(at))) for at, item in enumerate(node)]
    if isinstance(node, dict):
        return {name: _overridden(item, below[name], join(path, name)) for name, item in node.items()}
    if not changes or not isinstance(node, BaseModel):
        return node
    fields = {name: getattr(node, name) for name in node.model_fields_set}
    fields |= {name: _overridden(getattr(node, name), rest, join(path, name)) for name, rest in below.items()}
    try:
        return type(node).model_validate(fields)
    except ValidationError as error:
        fault = error.errors()[0]
        steps = (str(step) for step in fault["loc"] if not str(step).startswith("<"))
        raise InputError(join(path, *steps), fault["msg"]) from None
