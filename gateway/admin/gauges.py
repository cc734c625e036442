"""Metrics that are read from the database, so that every worker gives the same."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from prometheus_client import Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from core.model import now
from gateway.admin import shops, webhooks
from gateway.shops.waiting import CHOICES
from gateway.state import State


@dataclass
class _Readings(Collector):
    """Not Counter and Gauge objects: with several workers, those add up in shared files."""

    metrics: Iterable[Metric]

    def collect(self) -> Iterable[Metric]:
        return self.metrics


async def stored_metrics(state: State) -> bytes:
    of_webhook = ["catalog", "mount", "webhook"]
    backlog = GaugeMetricFamily(
        "variant_gateway_webhook_backlog", "Changes that wait", labels=of_webhook
    )
    failures = CounterMetricFamily(
        "variant_gateway_webhook_failures", "Attempts that failed", labels=of_webhook
    )
    age = GaugeMetricFamily(
        "variant_gateway_sync_age_seconds", "Since the last good round", labels=["shop"]
    )
    waiting = GaugeMetricFamily(
        "variant_gateway_sync_waiting", "Items that wait for a person", labels=["shop", "kind"]
    )
    for name, catalog in state.catalogs.items():
        for shop in await shops.described(state, name):
            good = shop["last_good_round"]
            age.add_metric([shop["name"]], (now() - good).total_seconds() if good else math.inf)
            for kind in CHOICES:
                count = sum(each["kind"] == kind for each in shop["waiting"])
                waiting.add_metric([shop["name"], kind], count)
        for each in await webhooks.described(catalog):
            labels = [name, each["mount"], str(each["id"])]
            backlog.add_metric(labels, each["backlog"])
            failures.add_metric(labels, each["failures"])
    return generate_latest(_Readings([backlog, failures, age, waiting]))
