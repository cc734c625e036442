"""A shop's product, reduced to the changes that a plan takes from it. Nothing is written here."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from core.facts import field_of, with_facts
from core.groups import gallery
from core.model import Group, Product, Variant
from gateway.transfer.pairing import PRODUCT, Pairing, Row
from gateway.transfer.planning import Sides
from gateway.transfer.requesting import with_companions


def as_taken(pairing: Pairing, rows: Sequence[Row], taken: Mapping[str, set[str]]) -> Product:
    """The shop's values for the `taken` facts, and the catalog's for all others.

    So merging it into the catalog's product changes just those facts.
    """
    found, seen = pairing.found, pairing.carried.seen
    own_facts = taken.get(PRODUCT, set())
    product = with_facts(found, seen, _left(pairing.product, own_facts))
    # An option without a name is no fact, so `with_facts` has not kept it.
    takes_values = any(field_of(fact) == "values" for facts in taken.values() for fact in facts)
    if len(product.options) < len(seen.options) and not takes_values:
        product = replace(product, options=seen.options)
    return replace(
        product,
        groups=_with_unremoved_images(pairing, rows, "images" in own_facts),
        variants=tuple(_variant(row, taken.get(pairing.key(row), set())) for row in rows),
    )


def _variant(row: Row, taken: set[str]) -> Variant:
    assert row.found
    if not (row.own and isinstance(row.record, Sides)):
        return row.found
    # A count that the shop no longer has is taken as sold out, and is never left as it was.
    found = replace(row.found, uncounted=False if "stock" in taken else row.own.uncounted)
    left = _left(row.record, with_companions(taken))
    return with_facts(found, row.own, left if "stock" in taken else [*left, "stock"])


def _with_unremoved_images(
    pairing: Pairing, rows: Sequence[Row], takes_images: bool
) -> tuple[Group, ...]:
    """The shop's groups. One loses an image only if the shop has removed that from the product."""
    found, seen = pairing.found, pairing.carried.seen
    staying = {image.src for image in gallery(found if takes_images else seen)}
    homes = {row.found.group: row.own.group for row in rows if row.own and row.found}

    def pictured(group: Group) -> Group:
        lacking = staying - {image.src for image in group.images}
        ours = (i for each in seen.groups if each.id == homes.get(group.id) for i in each.images)
        return replace(group, images=(*group.images, *(i for i in ours if i.src in lacking)))

    return tuple(map(pictured, found.groups))


def _left(sides: Sides, taken: set[str]) -> list[str]:
    """The facts that stay as the catalog has them."""
    facts = sides.offered | sides.ours | sides.theirs
    return [fact for fact in facts if fact not in taken]
