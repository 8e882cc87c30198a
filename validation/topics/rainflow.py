"""Known rainflow counts of public records, each read from its file as an upload would be."""

from collections.abc import Iterator
from pathlib import Path

from beachmark.schemas.datasets import ReadOptions
from beachmark.schemas.kinds.load_analysis import LoadAnalysisRequest, LoadAnalysisResult
from beachmark.schemas.tables import DatasetTable
from beachmark_engine import analyses
from beachmark_engine.context import Context
from beachmark_service.readers import read_file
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


def checks(data: Path) -> Iterator[Check]:
    for name, file, column, full, half, damage in _RECORDS:
        result = _analyse(data / "loads" / file, column)
        yield Check(f"{name}, full cycles", _COUNTERS, full, result.full_cycles)
        yield Check(f"{name}, half cycles", _COUNTERS, half, result.half_cycles)
        yield Check(f"{name}, Σn·range³", _COUNTERS, damage, result.equivalent_ranges[0].damage_sum or 0, relative=1e-6)
    yield Check(f"{name}, mean", "the file's header, before rounding to 16 bits", 12.3987, result.mean, relative=1e-4)
    std = result.std * (result.samples / (result.samples - 1)) ** 0.5
    yield Check(f"{name}, sample standard deviation", "the same", 68.690, std, relative=1e-4)
