"""Known rainflow counts of public records, each read from its file as an upload would be."""

import math
from collections.abc import Iterator
from pathlib import Path

from beachmark.schemas.datasets import ReadOptions
from beachmark.schemas.kinds.load_analysis import LoadAnalysisRequest, LoadAnalysisResult
from beachmark.schemas.kinds.reliability import ReliabilityRequest
from beachmark.schemas.tables import DatasetTable
from beachmark_engine import analyses
from beachmark_engine.context import Context
from beachmark_service.readers import read_file
from beachmark_service.request_files import read_request
from validation.check import Check

TITLE = "Measured loads"
_COUNTERS = "two independent ASTM E1049 counters"
# The record and its authors, its file and column, then full cycles, half cycles and Σn·range³.
_RECORDS = [
    ("Sea elevation (WAFO group)", "wafo_sea.dat", "column_2", 1079, 13, 1617.157),
    ("Truck load (Johannesson 1999)", "wafo_truck_load.csv", "load", 1528, 9, 30.56571),
    ("Bridge strain (Jaelani et al.)", "unibw_bridge_strain.csv", "DMS_CN", 12415, 18, 4119.047),
    ("OpenFAST tower moment (NREL)", "openfast_Test1.outb", "TwrBsMyt", 479, 11, 7.024738e15),
    ("RPC III channel 1 (galuszkm/RPC3)", "rpc3_SignalExample.rsp", "FDO_54xLoc_sh", 254, 16, 1.470286e9),
]


def _analyse(path: Path, column: str) -> LoadAnalysisResult:
    _, columns = read_file(path, path.name, ReadOptions())
    request = LoadAnalysisRequest(table=DatasetTable(dataset="record"), column=column)
    return analyses.run(request, Context(datasets={"record": columns}))


def _repeated_damage(signal: list[float]) -> float:
    """Σn·range³ of one pass of a record that repeats, by a plain loop from its highest point round to it again."""
    top, damage = signal.index(max(signal)), 0.0
    points: list[float] = []
    for value in signal[top:] + signal[: top + 1]:
        if len(points) > 1 and (points[-1] - points[-2]) * (value - points[-1]) >= 0:
            points.pop()
        points.append(value)
        while len(points) > 2 and abs(points[-1] - points[-2]) >= abs(points[-2] - points[-3]):
            damage += abs(points[-2] - points[-3]) ** 3
            del points[-3:-1]
    return damage


def _bridge(data: Path) -> Check:
    """Its life is lognormal."""
    given = read_request(Path(__file__).parents[2] / "examples" / "public-data" / "bridge-strain.yaml")
    path = data / "loads" / "unibw_bridge_strain.csv"
    given["load"]["history"] = {"dataset": "record"}
    _, columns = read_file(path, path.name, ReadOptions())
    context, damage = Context(datasets={"record": columns}), _repeated_damage(columns["DMS_CN"].tolist())
    result = analyses.run(ReliabilityRequest.model_validate(given), context)
    c, scale = given["growth"]["c"], given["load"]["scale"]
    resistance = 2 * (0.001**-0.5 - 0.02**-0.5) / (1.12 * math.sqrt(math.pi)) ** 3
    margin = math.log(resistance / (damage * given["duration"]["value"])) - c["mu"] - 3 * scale["mu"]
    beta = margin / math.hypot(c["sigma"], 3 * scale["sigma"])
    return Check(
        "Bridge strain to p_F, β", "closed form, on a plain loop's count", beta, result.beta or 0, absolute=0.05
    )


def checks(data: Path) -> Iterator[Check]:
    for name, file, column, full, half, damage in _RECORDS:
        result = _analyse(data / "loads" / file, column)
        yield Check(f"{name}, full cycles", _COUNTERS, full, result.full_cycles)
        yield Check(f"{name}, half cycles", _COUNTERS, half, result.half_cycles)
        yield Check(f"{name}, Σn·range³", _COUNTERS, damage, result.equivalent_ranges[0].damage_sum or 0, relative=1e-6)
    yield Check(f"{name}, mean", "the file's header, before rounding to 16 bits", 12.3987, result.mean, relative=1e-4)
    std = result.std * (result.samples / (result.samples - 1)) ** 0.5
    yield Check(f"{name}, sample standard deviation", "the same", 68.690, std, relative=1e-4)
    yield _bridge(data)
