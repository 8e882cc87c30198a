"""Shortcuts that the fleet's tests share."""

import gzip

import numpy as np

from beachmark.schemas.kinds.fleet import AssetRisk, assets_file
from tests.support import run


def assess(request, **context):
    """The result, and every asset by its id."""
    artifacts = context.setdefault("artifacts", {})
    result = run(request, **context)
    lines = gzip.decompress(artifacts[assets_file(0)].content).splitlines()
    return result, {asset.id: asset for asset in map(AssetRisk.model_validate_json, lines)}


def scores(assets, exact):
    """Each error in the asset's own standard errors. The assets are named by their index."""
    rows = [assets[str(index)] for index in range(len(exact))]
    return np.array([(row.p_f - value) / (row.cov * row.p_f) for row, value in zip(rows, exact, strict=True)])


def is_near(total, exact):
    """Within twice the 95% interval."""
    lower, upper = total.ci95
    return 2 * (lower - total.value) <= exact - total.value <= 2 * (upper - total.value)


def table(heading, *rows):
    return {"columns": {name: [row[index] for row in rows] for index, name in enumerate(heading.split())}}
