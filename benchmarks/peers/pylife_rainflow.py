"""Times pyLife's exact rainflow counters on the signal in a .npy file."""

import json
import sys
import time
from importlib.metadata import version

import numpy as np
from pylife.stress import rainflow


def count(detector, recorder, signal):
    start = time.process_time()
    counted = detector(recorder=recorder()).process(signal)
    seconds = time.process_time() - start
    closed = np.abs(np.asarray(counted.recorder.values_to) - np.asarray(counted.recorder.values_from))
    return seconds, float((closed**3).sum() + 0.5 * (np.abs(np.diff(counted.residuals)) ** 3).sum())


def fastest(signal):
    # Its third detector, FKM, counts by another rule.
    runs = [
        (*count(detector, recorder, signal), detector.__name__)
        for detector in (rainflow.ThreePointDetector, rainflow.FourPointDetector)
        for recorder in (rainflow.LoopValueRecorder, rainflow.FullRecorder)
        for _ in range(2)
    ]
    return dict(zip(("seconds", "damage", "detector"), min(runs), strict=True)) | {"version": version("pylife")}


print(json.dumps(fastest(np.load(sys.argv[1]))))
