"""Prometheus metrics. They name no tenant and no id, so reading them needs no key."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from wedge_store import Store, UnavailableError

_SECONDS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        self.requests = Counter(
            "wedge_http_requests", "Requests answered.", ["method", "route", "status"], registry=registry
        )
        self.durations = Histogram(
            "wedge_http_request_seconds", "Time to answer.", ["method", "route"], buckets=_SECONDS, registry=registry
        )
        self.in_flight = Gauge("wedge_http_requests_in_flight", "Requests being answered.", registry=registry)
        ProcessCollector(registry=registry)


class StoreCollector(Collector):
    """What the database knows, so the same from every API process."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def collect(self) -> Iterator[Metric]:
        jobs = GaugeMetricFamily("wedge_jobs", "Stored jobs.", labels=["state"])
        try:
            for state, count in self._store.jobs.counts().items():
                jobs.add_metric([state], count)
            workers = self._store.workers.ready_count()
        except UnavailableError:
            workers = None
        yield GaugeMetricFamily("wedge_database_up", "Whether the database answers.", workers is not None)
        if workers is not None:
            yield jobs
            yield GaugeMetricFamily("wedge_workers_ready", "Workers that run a job or could start one.", workers)
