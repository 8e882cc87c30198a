"""A real worker whose engine is wrapped, so that a job's labels can stage what the tests need.

name      the job's name in the folder STAGE, where each start is noted in `NAME.starts`
hold      `polite` or `deaf`: wait for the file `NAME.go`, with or without reporting progress
act       `die`, `raise`, `refuse`, `nan`, `late` or `attach`
parts     fan out into so many parts, named `NAME-0` and so on, and then `NAME-merge`
"""

import json
import os
import signal
import sys
import time
from pathlib import Path

from beachmark.schemas.kinds import parse_request
from beachmark_engine import analyses
from beachmark_engine.errors import InputError, OutOfTime
from beachmark_worker.__main__ import main

STAGE = Path(sys.argv[1])
WARM_UP = "life-center-toughness.json"
real_run = analyses.run


def perform(name, labels, context):
    with (STAGE / f"{name}.starts").open("a") as starts:
        print(os.getpid(), file=starts)
    try:
        while labels.get("hold") and not (STAGE / f"{name}.go").exists():
            if labels["hold"] == "polite":
                context.progress(0.5)
            time.sleep(0.02)
    finally:
        (STAGE / f"{name}.left").touch()
    match labels.get("act"):
        case "die":
            os.kill(os.getpid(), signal.SIGKILL)
        case "raise":
            raise ZeroDivisionError("a private detail")
        case "refuse":
            raise InputError("crack.size", "Give a smaller one.")
        case "late":
            while not context.out_of_time():
                time.sleep(0.01)
            raise OutOfTime
        case "attach":
            context.attach(f"{name}.bin", "application/octet-stream", bytes(range(256)))


def run(request, context=None):
    if "name" in request.labels:
        perform(request.labels["name"], request.labels, context)
    result = real_run(request, context)
    return result.model_copy(update={"extra": [1.0, float("nan")]}) if request.labels.get("act") == "nan" else result


def split(request, context):
    context.warn("from_split", "Raised while splitting.")
    return [{"number": number} for number in range(int(request.labels["parts"]))]


def run_part(request, part, context):
    perform(f"{request.labels['name']}-{part['number']}", request.labels, context)
    return [part["number"], context.seed]


def merge(request, outputs, context):
    perform(f"{request.labels['name']}-merge", {}, context)
    return real_run(request.model_copy(update={"labels": {}}), context).model_copy(update={"outputs": outputs})


if __name__ == "__main__":
    real_run(parse_request(json.loads((Path(__file__).parents[1] / "cases" / WARM_UP).read_text())["request"]))
    analyses.fans_out = lambda request: "parts" in request.labels
    analyses.run, analyses.split, analyses.run_part, analyses.merge = run, split, run_part, merge
    sys.exit(main())
