"""All the parts that a request describes, as a map from standard normal scores to batches of inputs."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from pydantic import BaseModel

from beachmark.schemas.correlations import Correlation
from beachmark_engine.arrays import Array
from beachmark_engine.parts.inputs import read_inputs
from beachmark_engine.probability.excursions import excursions_of
from beachmark_engine.probability.joint import Joint
from beachmark_engine.probability.problem import Excursions
from beachmark_engine.values import Study, Value, Values


class Population:
    """The scores are those of the random inputs, followed by the latent ones that builders ask for."""

    def __init__(self, request: BaseModel, correlations: list[Correlation], study: Study) -> None:
        self.study, self.correlations = study, correlations
        self.fixed, self.variables = read_inputs(request, study)
        self.joint = Joint({variable.path: variable.marginal for variable in self.variables}, correlations)
        self.latent: dict[str, slice] = {}
        self.dimension = len(self.variables)

    def discover(self, use: Callable[[Values], object]) -> Values:
        """Runs `use` on the typical part, to learn which latent scores it needs. Returns that part's values."""
        typical = self.values(np.zeros((1, self.dimension)))
        use(typical)
        for name, number in self.study.latent.items():
            if name not in self.latent and number:
                self.latent[name] = slice(self.dimension, self.dimension + number)
                self.dimension += number
        return typical

    def values(self, scores: Array) -> Values:
        latent = {name: scores[:, columns] for name, columns in self.latent.items()}
        return Values(self.study, len(scores), self.fixed | self.drawn(scores), latent)

    def drawn(self, scores: Array) -> dict[str, Value]:
        """The random inputs, in the engine's units."""
        found = self.joint.values(scores)
        return {variable.path: found[variable.path] * variable.unit for variable in self.variables}

    def renewed(self, values: Values, prefixes: tuple[str, ...], name: str) -> Values:
        """With the inputs and latent scores under these prefixes drawn anew, from the latent scores `name`."""
        columns = [index for index, variable in enumerate(self.variables) if variable.path.startswith(prefixes)]
        latent = {path: number for path, number in self.study.latent.items() if path.startswith(prefixes)}
        fresh, scores = (
            values.scores(name, len(columns) + sum(latent.values())),
            np.zeros((values.count, len(self.joint))),
        )
        scores[:, columns], *others = np.split(fresh, np.cumsum([len(columns), *latent.values()])[:-1], axis=1)
        inputs = {path: value for path, value in (self.fixed | self.drawn(scores)).items() if path.startswith(prefixes)}
        kept = {path: value for path, value in values.by_path.items() if not path.startswith(prefixes)}
        return replace(
            values, by_path=kept | inputs, latent={**values.latent, **dict(zip(latent, others, strict=True))}
        )

    def excursions(self) -> list[Excursions]:
        histories = self.study.histories.items()
        return [family for name, correlation in histories for family in excursions_of(self.latent[name], correlation)]
