"""An exceedance curve: how many flaws some material holds, and how large they are."""

import math
from dataclasses import replace

import numpy as np

from beachmark.schemas.kinds.system import Flaws
from beachmark.schemas.random_part import RandomPart
from beachmark.schemas.schedules import AREA_FACTORS
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.values import Values


class Exceedance:
    """A flaw's rarity is ln(all flaws/larger flaws). Beyond the last row, the last falling segment is extended."""

    def __init__(self, flaws: Flaws, part: RandomPart, context: Context) -> None:
        columns, self._part = context.table(flaws.table, "flaws.table"), part
        self._by_area = "area" in columns
        if self._by_area == ("size" in columns):
            found = ", ".join(columns.names)
            raise InputError(columns.field, f"Give either a column 'size' or 'area'. Its columns are: {found}.")
        if self._by_area and part.geometry.type not in AREA_FACTORS:
            raise InputError(columns.field, f"A crack in '{part.geometry.type}' has no area. Give a column 'size'.")
        name = "area" if self._by_area else "size"
        measures, numbers = columns.numbers(name), columns.numbers("exceedance")
        columns.require(name, np.diff(measures, prepend=0.0) > 0, "Must be above 0, and above the row before.")
        columns.require("exceedance", numbers > 0, "Must be above 0, since the curve is read on logarithmic axes.")
        columns.require("exceedance", np.diff(numbers, prepend=np.inf) <= 0, "Must not exceed the row before.")
        if len(numbers) < 2 or numbers[-1] == numbers[0]:
            raise InputError(columns.field, "The exceedance must fall with size. Give at least two rows that differ.")
        self.density = float(numbers[0]) / (flaws.per_volume or flaws.per_area or 1.0)
        rarities, logs = np.log(numbers[0] / numbers), np.log(measures)
        last = np.flatnonzero(np.diff(rarities) > 0)[-1]
        slope = (logs[last + 1] - logs[last]) / (rarities[last + 1] - rarities[last])
        self.last_rarity = float(rarities[-1])
        self._rarities, self._logs = np.append(rarities, rarities[-1] + 1e3), np.append(logs, logs[-1] + 1e3 * slope)

    def measures(self, rarities: Array) -> Array:
        # Any flaw this far beyond the table has long since failed, and the cap keeps it finite.
        return np.asarray(np.exp(np.minimum(np.interp(rarities, self._rarities, self._logs), self._logs[-2] + 20)))

    def sized(self, values: Values) -> Values:
        """With the size that the drawn rarity, which stands in `crack.size`, means."""
        unit = self._part.units.size("length")
        sizes = self.measures(np.asarray(values["crack.size"]) / unit)
        if self._by_area:
            sizes = np.sqrt(sizes * values["crack.aspect_ratio"] / (math.pi * AREA_FACTORS[self._part.geometry.type]))
        return replace(values, by_path={**values.by_path, "crack.size": sizes * unit})
