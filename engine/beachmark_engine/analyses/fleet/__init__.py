"""Kind `fleet`. Chunks and their seeds follow from the request alone, so the number of workers changes nothing."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from beachmark.schemas.kinds.fleet import LISTED, AssetRisk, FleetRequest, FleetResult
from beachmark_engine.analyses.fleet.assets import Asset, bad_row
from beachmark_engine.analyses.fleet.batch import LEAST_COHORT, Batch
from beachmark_engine.analyses.fleet.models import Models
from beachmark_engine.analyses.fleet.register import read_register
from beachmark_engine.analyses.fleet.rows import Row, asset_row, attach_files
from beachmark_engine.analyses.fleet.shared import Evidence
from beachmark_engine.analyses.fleet.surveyor import Surveyor
from beachmark_engine.analyses.fleet.totals import Totals, batch_sums, packed_survey
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError, OutOfTime

BATCH_SIZE = 500
"""In assets that share their paths. One that grows its own counts as several."""
_MOST_CHUNKS = 200
"""Each reads the request anew, so beyond this a chunk holds several batches."""
_TOO_LATE = "The deadline passed before this asset was assessed."


def _seed(request: FleetRequest, context: Context) -> int:
    return context.seed if request.method.seed is None else request.method.seed


def split(request: FleetRequest, context: Context) -> list[dict[str, Any]]:
    listed, bad = read_register(request, context)
    if not (assets := [asset for asset in listed if not asset.has_failed]):
        raise _nothing_left(bad)
    longest = max(asset.end for asset in listed)
    models = Models(request, context, longest)
    for doubt in models.plain.doubts:
        context.warn(doubt.code, doubt.message, doubt.field)
    if not models.plain.population.dimension:
        context.warn("nothing_random", "No input is random, so each asset either fails or does not.")
    common: dict[str, Any] = {"bad": bad, "evaluations": 0, "survey": None, "shared_inputs": {}}
    common["failed"] = len(listed) - len(assets)
    evidence, is_sound = None, True
    if request.shared:
        surveyor = Surveyor(models, listed, _seed(request, context), context)
        survey = surveyor.survey()
        summaries = survey.summaries(models.plain, request.shared, np.random.default_rng([_seed(request, context), 2]))
        common |= {"evaluations": surveyor.evaluations, "survey": packed_survey(survey)}
        common["shared_inputs"] = {path: summary.model_dump() for path, summary in summaries.items()}
        evidence, is_sound = survey.evidence(), survey.holds_posterior
        if unheard := [asset.id for asset in listed if asset.has_failed and asset.row not in survey.each]:
            message = f"The model cannot explain {len(unheard):,} failure(s), such as that of {unheard[0][:60]}."
            context.warn("failure_unexplained", f"{message} They inform no other asset.", "findings")
            is_sound = False
        if not survey.holds_posterior:
            message = "The grid did not settle on the posterior of these inputs. Check the findings, or share fewer."
            context.warn("shared_inputs_unresolved", message, "shared")

    batches = list(_batches(models, assets))
    each = math.ceil(len(batches) / _MOST_CHUNKS)
    chunks = [batches[first : first + each] for first in range(0, len(batches), each)]
    return [
        {
            "batches": [[asset.packed() for asset in batch] for batch in chunk],
            "longest": longest,
            "evidence": evidence.packed([asset.row for batch in chunk for asset in batch]) if evidence else None,
            "is_sound": is_sound,
            "common": None if index else common,
        }
        for index, chunk in enumerate(chunks)
    ]


def _batches(models: Models, assets: list[Asset]) -> Iterator[list[Asset]]:
    """Of about equal work, and of assets that are alike, so that the same samples suit them."""
    cohorts = sorted(models.cohorts(assets), key=lambda cohort: (len(cohort) < LEAST_COHORT, cohort[0].cohort[1:]))
    ordered = [asset for cohort in cohorts for asset in sorted(cohort, key=_hardest_first)]
    work = np.cumsum([max(LEAST_COHORT / len(cohort), 1.0) for cohort in cohorts for _ in cohort])
    count = math.ceil(work[-1] / BATCH_SIZE)
    ends = [0, *np.searchsorted(work, work[-1] * np.arange(1, count) / count, "right").tolist(), len(ordered)]
    return (ordered[first:last] for first, last in itertools.pairwise(ends) if last > first)


def _hardest_first(asset: Asset) -> tuple[bool, float]:
    """So that no worker is left alone with a long chunk at the end."""
    return not asset.has_find, -asset.age


def run_part(request: FleetRequest, part: dict[str, Any], context: Context) -> dict[str, Any]:
    context = _only_forward(context)
    models = Models(request, context.stage(0, 0), part["longest"])
    evidence = Evidence.unpacked(part["evidence"]) if part["evidence"] else None
    rows: list[tuple[int, Row]] = []
    messages: dict[str, str] = {}
    sums, evaluations, count = [], 0, len(part["batches"])
    for index, packed in enumerate(part["batches"]):
        assets = [Asset.unpacked(data) for data in packed]
        generator = np.random.default_rng([_seed(request, context), 0, assets[0].row])
        batch = Batch(models, evidence, generator, context.stage(index / count, (index + 1) / count))
        batch.assess(assets)
        outlooks = {row: outlook for row, outlook in batch.outlooks.items() if row not in batch.faults}
        for asset in assets:
            if (outlook := outlooks.get(asset.row)) is None:
                fault = batch.faults.get(asset.row, InputError("", _TOO_LATE))
                column = fault.field if fault.field in asset.overrides else None
                rows.append((asset.row, bad_row(asset.id, asset.row, fault.message if column else str(fault), column)))
                continue
            if evidence and asset.row not in evidence.each:
                unheard = "The findings are too rare for the survey of the shared inputs, and inform no other asset."
                outlook = replace(outlook, doubts=outlook.doubts | {"findings_not_shared": unheard})
            row, doubts = asset_row(asset, outlook, request, part["is_sound"])
            rows.append((asset.row, row))
            messages = {code: f"For {asset.id[:60]}: {text}" for code, text in doubts.items()} | messages
        sums.append(batch_sums(outlooks.values()))
        evaluations += batch.evaluations
    return {"rows": rows, "messages": messages, "sums": sums, "evaluations": evaluations} | {
        name: part[name] for name in ("common", "is_sound")
    }


def _only_forward(context: Context) -> Context:
    """So that any step may report 0, only to give a cancel its chance."""
    reached = 0.0

    def report(fraction: float) -> None:
        nonlocal reached
        reached = max(reached, fraction)
        context.progress(reached)

    return replace(context, on_progress=report)


def merge(request: FleetRequest, outputs: list[dict[str, Any]], context: Context) -> FleetResult:
    common = outputs[0]["common"]
    rows = [row for _, row in sorted((entry for output in outputs for entry in output["rows"]), key=lambda e: e[0])]
    ranked = sorted((row for row in rows if "error" not in row), key=lambda row: -row["p_f"])
    bad = [*common["bad"], *(row for row in rows if "error" in row)]
    bad.sort(key=lambda row: (row["error"]["table"], row["error"]["row"]))
    if not ranked:
        raise OutOfTime if any(row["error"]["message"] == _TOO_LATE for row in bad) else _nothing_left(bad)
    ranked = [{"rank": rank} | row for rank, row in enumerate(ranked, 1)]
    attach_files([*ranked, *bad], context)

    greatest = next((row["p_f"] for row in ranked if not row.get("p_f_is_upper_bound")), 0.0)
    totals = Totals([sums for output in outputs for sums in output["sums"]], greatest, request.method.target_cov)
    both = [
        totals.expected_failures(),
        totals.any_dependent_failure(common["survey"]) if common["survey"] else totals.any_independent_failure(),
    ]
    if not outputs[0]["is_sound"]:
        both = [total.model_copy(update={"converged": False}) for total in both]
    for name, total in zip(("expected_failures", "p_any_failure"), both, strict=True):
        if not total.converged:
            context.warn("total_unsure", f"{name} is not known to the target. Go by its interval.", name)
    if bad:
        context.warn("partial_totals", f"The totals leave out {len(bad):,} bad row(s). See `errors`.", "assets")
    _warn_of_assets(ranked, outputs, context)
    unconverged = sum(not row.get("converged") for row in ranked)
    return FleetResult(
        seed=_seed(request, context),
        units=request.units,
        assets=len(ranked),
        already_failed=common["failed"],
        bad_rows=len(bad),
        partial=bool(bad),
        unconverged=unconverged,
        converged=not unconverged and all(total.converged for total in both),
        expected_failures=both[0],
        p_any_failure=both[1],
        inspections_due=None if request.p_f_limit is None else sum("next_inspection" in row for row in ranked),
        methods=dict(Counter(row["method"] for row in ranked).most_common()),
        evaluations=common["evaluations"] + sum(output["evaluations"] for output in outputs),
        shared_inputs=common["shared_inputs"],
        ranking=[AssetRisk.model_validate(row) for row in ranked[:LISTED]],
        errors=[AssetRisk.model_validate(row) for row in bad[:LISTED]],
    )


def _warn_of_assets(rows: list[Row], outputs: list[dict[str, Any]], context: Context) -> None:
    counts = Counter(code for row in rows for code in row.get("warnings", ()))
    for output in outputs:
        for code, message in output["messages"].items():
            context.warn(code, f"{counts[code]:,} asset(s) have this warning. {message}", "assets")


def _nothing_left(bad: list[Row]) -> InputError:
    if not bad:
        return InputError("assets", "Every asset has failed already.")
    error = bad[0]["error"]
    place = f"row {error['row']}" + (f", column '{error['column']}'" if error.get("column") else "")
    return InputError(error["table"], f"No asset can be assessed. The first fault is in {place}: {error['message']}")
