"""Stall, a made-up platform: goods, which come in kinds that have a label and a price in cents."""

from dialects.access import KeyHeader
from dialects.client import Client
from dialects.dialect import Dialect
from dialects.format import Names

from core.rules import Rules
from stall import errors, mapping, routes, wire


class StallClient(Client):
    products_path = routes.GOODS
    product_path = routes.GOOD
    variants_path = routes.KINDS
    variant_path = routes.KIND


class Stall(Dialect):
    name = mapping.NAME
    title = "Stall"
    product_wire = wire.Good
    variant_wire = wire.Kind
    mapping = mapping
    errors = errors
    api = routes.api
    client = StallClient
    key_headers = (KeyHeader("X-Stall-Key"),)
    rules = Rules(unique_values=True)
    parent_field = "good_id"
    shows_placeholder = True
    names = Names(
        product={"name": "title", "variants": "kinds", "product_id": "good_id"},
        variant={"values": "label", "amount": "cents", "stock": "left"},
    )
