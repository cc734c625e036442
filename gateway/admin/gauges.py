"""Metrics that are read from the database, so that every worker gives the same."""

from prometheus_client import CollectorRegistry, Counter, Gauge, generate_latest

from gateway.admin import webhooks
from gateway.state import State


async def stored_metrics(state: State) -> bytes:
    registry, labels = CollectorRegistry(), ("catalog", "mount", "webhook")
    backlog = Gauge(
        "variant_gateway_webhook_backlog", "Changes that wait", labels, registry=registry
    )
    failures = Counter(
        "variant_gateway_webhook_failures", "Attempts that failed", labels, registry=registry
    )
    for name, catalog in state.catalogs.items():
        for each in await webhooks.described(catalog):
            backlog.labels(name, each["mount"], each["id"]).set(each["backlog"])
            failures.labels(name, each["mount"], each["id"]).inc(each["failures"])
    return generate_latest(registry)
