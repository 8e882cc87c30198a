"""Prometheus metrics. Those of jobs are kept in the store, so all replicas agree; those of HTTP are per process."""

from collections.abc import Iterator
from http import HTTPMethod
from itertools import accumulate

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from beachmark_worker.store.connection import DURATION_BUCKETS
from beachmark_worker.store.jobs import Statistics

_COUNTERS = {
    "submitted": ("beachmark_jobs_submitted", "Jobs accepted.", ["kind"]),
    "ended": ("beachmark_jobs_ended", "Jobs ended.", ["kind", "status"]),
    "failures": ("beachmark_job_failures", "Jobs failed, by the code of their error.", ["kind", "code"]),
    "retries": ("beachmark_job_retries", "Steps queued again because their worker was lost.", ["kind"]),
}
_HISTOGRAMS = {
    "wait": ("beachmark_job_wait_seconds", "From submission to the first start."),
    "run": ("beachmark_job_duration_seconds", "From start to end."),
}


class HttpMetrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        self._durations = Histogram(
            "beachmark_http_request_duration_seconds",
            "Calls answered by this process, waits included.",
            ["method", "route", "status"],
            registry=self._registry,
            buckets=(0.005, 0.025, 0.1, 0.5, 2.5, 10, 60),
        )

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        self._durations.labels(method if method in HTTPMethod.__members__ else "other", route, status).observe(seconds)

    def exposition(self, statistics: Statistics | None) -> bytes:
        return generate_latest(self._registry) + generate_latest(_StoreMetrics(statistics))


class _StoreMetrics(Collector):
    def __init__(self, statistics: Statistics | None) -> None:
        self._statistics = statistics

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("beachmark_store_up", "Whether Redis answers.", int(self._statistics is not None))
        if not (now := self._statistics):
            return
        yield GaugeMetricFamily("beachmark_queue_depth", "Jobs and parts of jobs that wait.", now.waiting)
        yield GaugeMetricFamily("beachmark_queue_oldest_seconds", "Age of the first in line.", now.oldest_wait_seconds)
        yield GaugeMetricFamily("beachmark_steps_running", "Jobs and parts of jobs that run.", now.running)
        yield GaugeMetricFamily("beachmark_workers", "Workers that are warm and alive.", now.workers)
        for stored, (name, meaning, labels) in _COUNTERS.items():
            counter = CounterMetricFamily(name, meaning, labels=labels)
            for key in sorted(key for key in now.counters if key[0] == stored):
                counter.add_metric(key[1:], now.counters[key])
            yield counter
        bounds = [*map(str, DURATION_BUCKETS), "+Inf"]
        for stored, (name, meaning) in _HISTOGRAMS.items():
            histogram = HistogramMetricFamily(name, meaning, labels=["kind"])
            for kind in sorted({key[1] for key in now.counters if key[0] == stored}):
                counts = accumulate(now.counters.get((stored, kind, bound), 0) for bound in bounds)
                histogram.add_metric([kind], list(zip(bounds, counts, strict=True)), now.counters[stored, kind, "sum"])
            yield histogram
