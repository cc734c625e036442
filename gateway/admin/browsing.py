"""What the console reads: mounts, products, and one variant in every dialect."""

from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct
from starlette.requests import Request
from starlette.responses import Response

from core.errors import NotFound
from core.model import MAX_COUNT, Product, Variant
from core.money import exponent, trimmed
from core.queries import ProductFilter
from core.text import UNNAMED_VALUE, label, pick
from dialects.kit import registry
from dialects.kit.payloads.ids import Ids
from dialects.kit.serving import paging
from gateway.admin.endpoints import catalog_of, parameters, reply, route
from gateway.curl import curl_line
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
    found = await catalog.products(wanted, paging.window(search.page, PAGE_SIZE))
    total = await catalog.count(wanted)
    listed = [_summary(product, catalog.settings.language) for product in found]
    return reply({"total": total, "pages": paging.last_page(total, PAGE_SIZE), "products": listed})


async def variant(state: State, request: Request) -> Response:
    catalog = catalog_of(state, request)
    number = Ids().number("variant", request.path_params["variant"])
    product = await catalog.product_of(number) if number else None
    if not (product and number):
        raise NotFound("variant")
    return reply(
        [
            _view(state, request, mount, product, product.by_id[number])
            for mount in state.mounts_of(catalog.name)
        ]
    )


def _view(
    state: State, request: Request, mount: Mount, product: Product, variant: Variant
) -> dict[str, Any]:
    dialect, client = mount.dialect, mount.dialect.client
    if dialect.shows_variant(product):
        shown = dialect.mapping.show_variant(product, variant, mount.scope)
        path = client.path(client.variant_path, dialect, product, variant)
    else:
        shown = dialect.mapping.show_product(product, mount.scope)
        path = client.path(client.product_path, dialect, product)
    url = mount.url(request.scope, headers_of(request.scope))
    # As text, since a browser would read 19.00 as a float and show 19.
    body = msgspec.json.format(dialect.encode(shown)).decode()
    return {
        "prefix": mount.prefix or "/",
        "title": dialect.title,
        "body": body,
        "curl": curl_line(mount, url, path, state.key),
    }


def _summary(product: Product, language: str) -> dict[str, Any]:
    def row(variant: Variant) -> dict[str, Any]:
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

    return {
        "id": product.id,
        "name": pick(product.name, language),
        "description": pick(product.description, language)[:300],
        "variants": list(map(row, product.variants)),
    }


ROUTES = [
    route("GET", "/mounts", mounts),
    route("GET", "/formats", formats),
    route("GET", "/browse/{name}/products", products),
    route("GET", "/browse/{name}/variants/{variant}", variant),
]
