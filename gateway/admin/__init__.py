"""The gateway's own routes, under /_gateway, and the console."""

from starlette.routing import BaseRoute

from gateway.admin import (
    browsing,
    changes,
    console,
    files,
    images,
    notifying,
    sandbox,
    service,
    shops,
    translating,
    variants,
    webhooks,
)
from gateway.admin.endpoints import EXCEPTION_HANDLERS
from gateway.state import State

__all__ = ["EXCEPTION_HANDLERS", "routes"]


def routes(state: State) -> list[BaseRoute]:
    return [
        *service.ROUTES,
        *translating.ROUTES,
        *browsing.ROUTES,
        *variants.ROUTES,
        *files.ROUTES,
        *images.ROUTES,
        *changes.ROUTES,
        *webhooks.ROUTES,
        *shops.ROUTES,
        *notifying.ROUTES,
        *(sandbox.ROUTES if state.sandboxes else ()),
        *(console.ROUTES if state.has_console else ()),
    ]
