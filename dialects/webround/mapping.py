from collections.abc import Sequence
from typing import Any
from zlib import crc32

from msgspec.structs import replace

from core import model
from core.groups import GROUP_IDS, grouped, with_group_option
from core.model import provisional_id
from core.text import pick, slug, text_in
from dialects.kit import Scope, Slot
from dialects.webround import ids, skus, wire
from dialects.webround.ids import IDS, NAME, SLUG
from dialects.webround.options import ReadOptions, ShownOptions

_PRODUCT_SLOT = Slot(NAME, wire.Product, ("tags", "attributes"))
_GROUP_SLOT = Slot(
    NAME,
    wire.Variant,
    (
        *("metadata", "is_favourite", "inherit_assets", "inherit_attributes", "inherit_tag_values"),
        *("tags", "attributes"),
    ),
)
_ASSET_SLOT = Slot(NAME, wire.Asset, ("type", "thumbnail", "position"))


def show_variant(product: model.Product, variant: model.Variant, scope: Scope) -> wire.Sku:
    return skus.show_sku(variant, ShownOptions(product, scope.language).selection(variant))


def read_variant(payload: wire.Sku, scope: Scope) -> model.Variant:
    """Without its product a SKU's options mean nothing, so it has no values."""
    return skus.read_sku(payload, scope)


def show_product(product: model.Product, scope: Scope) -> wire.Product:
    options = ShownOptions(product, scope.language)
    return wire.Product(
        id=IDS.of("product", product),
        name=pick(product.name, scope.language),
        description=pick(product.description, scope.language),
        metadata=product.metadata,
        assets=_assets(product.images, product.id),
        options=options.listed(),
        variants=show_groups(product, scope, options),
        **_PRODUCT_SLOT.show(product.slots),
    )


def show_groups(product: model.Product, scope: Scope, options: ShownOptions) -> list[wire.Variant]:
    inheritable = _PRODUCT_SLOT.show(product.slots)
    product_id, product_assets = IDS.of("product", product), _assets(product.images, product.id)
    shown = []
    for group, variants in grouped(product, scope.language):
        name = pick(group.name, scope.language) or pick(product.name, scope.language)
        held = [skus.show_sku(variant, options.selection(variant)) for variant in variants]
        own = wire.Variant(
            id=ids.group_id(product, group),
            name=name,
            slug=group.refs.get(SLUG)
            or f"{slug(name)}-{ids.slug_suffix(product.id, group.id)}".lstrip("-"),
            product_id=product_id,
            availability=skus.availability(variants, scope.options.low_availability),
            assets=_assets(group.images, product.id),
            price_ranges=skus.price_ranges(held),
            skus=held,
            **_GROUP_SLOT.show(group.slots),
        )
        own.tags = [*options.tags(variants), *own.tags]
        if own.inherit_tag_values:
            own.tags += _without(inheritable.get("tags", ()), own.tags)
        if own.inherit_attributes:
            own.attributes = own.attributes + _without(
                inheritable.get("attributes", ()), own.attributes
            )
        if own.inherit_assets:
            urls = {asset.url for asset in own.assets}
            own.assets += [replace(a, inherited=True) for a in product_assets if a.url not in urls]
        shown.append(own)
    return shown


def own_parts(group: wire.Variant, product: wire.Product) -> wire.Variant:
    """A Variant without what it inherits or derives."""
    tags = [tag for tag in group.tags if not ids.origin("tag", str(tag.get("id")))]
    return replace(
        group,
        tags=_without(tags, product.tags if group.inherit_tag_values else ()),
        attributes=_without(
            group.attributes, product.attributes if group.inherit_attributes else ()
        ),
        assets=[asset for asset in group.assets if not asset.inherited],
    )


def read_product(payload: wire.Product, scope: Scope) -> model.Product:
    number, refs = IDS.read("product", payload.id)
    options = read_options(payload, scope.language)
    groups: dict[int, model.Group] = {}
    variants = []
    for each in payload.variants or [wire.Variant(name=payload.name)]:
        group = _read_group(own_parts(each, payload), scope)
        while group.id in groups:
            group = replace(group, id=(group.id + 1) % GROUP_IDS)
        groups[group.id] = group
        variants += [skus.read_sku(sku, scope, options.values(sku), group.id) for sku in each.skus]
    read = options.options()
    product = model.Product(
        id=number,
        name=text_in(scope.language, payload.name),
        description=text_in(scope.language, payload.description) or None,
        images=_images(payload.assets),
        metadata=payload.metadata,
        options=read,
        groups=tuple(groups.values()),
        variants=tuple([_padded(variant, len(read)) for variant in variants]),
        slots=_PRODUCT_SLOT.keep(payload),
        refs=refs,
    )
    return with_group_option(product, scope.language)


def read_options(payload: wire.Product, language: str) -> ReadOptions:
    options = ReadOptions(payload.options, language)
    for group in payload.variants:
        options.learn_from(group.tags)
    return options


def stand_in(lone: Sequence[Any]) -> wire.Product:
    """A product around Variants, or SKUs, that came without one."""
    groups = [each for each in lone if isinstance(each, wire.Variant)]
    if loose := [each for each in lone if isinstance(each, wire.Sku)]:
        groups.append(wire.Variant(skus=loose))
    inherited = {
        a.url: replace(a, inherited=False) for g in groups for a in g.assets if a.inherited
    }
    return wire.Product(id=groups[0].product_id, assets=list(inherited.values()), variants=groups)


def _read_group(payload: wire.Variant, scope: Scope) -> model.Group:
    derived = ids.origin("group", payload.id)
    if derived and derived[1] < GROUP_IDS:
        number, refs = derived[1], {}
    elif payload.id:
        number, refs = crc32(payload.id.encode()), {NAME: payload.id}
    else:
        number, refs = provisional_id(), {}
    if payload.slug and not (derived and payload.slug.endswith(ids.slug_suffix(*derived))):
        refs[SLUG] = payload.slug
    name = text_in(scope.language, payload.name)
    return model.Group(number, name, _images(payload.assets), _GROUP_SLOT.keep(payload), refs)


def _padded(variant: model.Variant, options: int) -> model.Variant:
    missing = options - len(variant.values)
    return replace(variant, values=variant.values + ({},) * missing) if missing else variant


def _assets(images: Sequence[model.Image], owner: int) -> list[wire.Asset]:
    return [
        wire.Asset(
            _ASSET_SLOT.get(image.slots, "id") or ids.derive("asset", owner, ids.key_of(image.src)),
            image.src,
            **{"position": position} | _ASSET_SLOT.show(image.slots),
        )
        for position, image in enumerate(images)
        if image.src
    ]


def _images(assets: Sequence[wire.Asset]) -> tuple[model.Image, ...]:
    return tuple(
        model.Image(
            src=asset.url,
            slots=_ASSET_SLOT.keep(
                replace(asset, position=None) if asset.position == position else asset,
                id=ids.foreign("asset", asset.id),
            ),
        )
        for position, asset in enumerate(assets)
        if asset.url
    )


def _without(
    items: Sequence[dict[str, Any]], others: Sequence[dict[str, Any]]
) -> list[dict[str, Any]]:
    return [item for item in items if item not in others]
