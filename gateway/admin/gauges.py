"""Metrics that are read from the database, so that every worker gives the same."""

import math

from prometheus_client import CollectorRegistry, Counter, Gauge, generate_latest

from core.model import now
from gateway.admin import shops, webhooks
from gateway.state import State
from gateway.sync.waiting import CHOICES


async def stored_metrics(state: State) -> bytes:
    registry, labels = CollectorRegistry(), ("catalog", "mount", "webhook")
    backlog = Gauge(
        "variant_gateway_webhook_backlog", "Changes that wait", labels, registry=registry
    )
    failures = Counter(
        "variant_gateway_webhook_failures", "Attempts that failed", labels, registry=registry
    )
    age = Gauge(
        "variant_gateway_sync_age_seconds",
        "Since the last good round",
        ("shop",),
        registry=registry,
    )
    waiting = Gauge(
        "variant_gateway_sync_waiting",
        "Items that wait for a person",
        ("shop", "kind"),
        registry=registry,
    )
    for name, catalog in state.catalogs.items():
        for shop in await shops.described(state, name):
            good = shop["last_good_round"]
            age.labels(shop["name"]).set((now() - good).total_seconds() if good else math.inf)
            for kind in CHOICES:
                waiting.labels(shop["name"], kind).set(
                    sum(e["kind"] == kind for e in shop["waiting"])
                )
        for each in await webhooks.described(catalog):
            backlog.labels(name, each["mount"], each["id"]).set(each["backlog"])
            failures.labels(name, each["mount"], each["id"]).inc(each["failures"])
    return generate_latest(registry)
