"""What the console reads: mounts, formats and products."""

from typing import Annotated, Any

from msgspec import Meta, Struct
from starlette.requests import Request
from starlette.responses import Response

from core.groups import gallery
from core.model import MAX_COUNT, Product, Variant
from core.money import exponent, trimmed
from core.queries import ProductFilter
from core.text import UNNAMED_VALUE, label, pick
from core.uploads import token_in
from dialects.kit import registry
from dialects.kit.serving import paging
from gateway.admin.endpoints import catalog_of, parameters, reply, route
from gateway.serving.asgi import headers_of
from gateway.serving.mount import Mount
from gateway.state import State

PAGE_SIZE = 20


class _Search(Struct):
    q: str | None = None
    page: Annotated[int, Meta(ge=1, le=MAX_COUNT)] = 1


async def mounts(state: State, request: Request) -> Response:
    def described(mount: Mount) -> dict[str, Any]:
        url, dialect = mount.url(request.scope, headers_of(request.scope)), mount.dialect
        return {
            "prefix": mount.prefix or "/",
            "dialect": dialect.name,
            "title": dialect.title,
            "catalog": mount.catalog.name,
            "follow": mount.config.follow,
            "sandbox": mount.sandbox is not None,
            "url": url,
            "base_url": url + dialect.base_path(mount.config.options),
            "headers": dialect.key_headers[0].spell(
                state.key if state.key in mount.config.keys else "$KEY"
            ),
        }

    return reply(list(map(described, state.mounts)))


async def formats(state: State, request: Request) -> Response:
    return reply([{"name": name, "title": each.title} for name, each in registry.formats().items()])


async def products(state: State, request: Request) -> Response:
    catalog, search = catalog_of(state, request), parameters(request, _Search)
    wanted = ProductFilter(search=search.q and search.q.strip())
    _, place = await catalog.log.bounds()
    found = await catalog.products(wanted, paging.window(search.page, PAGE_SIZE))
    total = await catalog.count(wanted)
    listed = [_summary(product, catalog.settings.language) for product in found]
    pages = paging.last_page(total, PAGE_SIZE)
    return reply({"total": total, "pages": pages, "products": listed, "last": place})


def row_of(variant: Variant, language: str) -> dict[str, Any]:
    price, places = variant.price, exponent(variant.price.currency)
    return {
        "id": variant.id,
        "label": label(variant.values, language) or UNNAMED_VALUE,
        "sku": variant.sku,
        "active": variant.active,
        "stock": variant.stock,
        "amount": None if price.amount is None else trimmed(price.amount, places),
        "compare_at": price.compare_at and trimmed(price.compare_at, places),
        "currency": price.currency,
        "cadence": price.cadence,
    }


def _summary(product: Product, language: str) -> dict[str, Any]:
    return {
        "id": product.id,
        "name": pick(product.name, language),
        "description": pick(product.description, language)[:300],
        "uploads": [each.src for each in gallery(product) if token_in(each.src)],
        "variants": [row_of(variant, language) for variant in product.variants],
    }


ROUTES = [
    route("GET", "/mounts", mounts),
    route("GET", "/formats", formats),
    route("GET", "/browse/{name}/products", products),
]
