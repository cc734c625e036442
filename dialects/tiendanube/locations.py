"""The places at which a store keeps stock. At first there is just the gateway's own."""

import secrets
from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from core.errors import Invalid, Problem
from core.model import Level, Variant, now
from core.queries import VariantFilter
from core.storage.reader import Reader
from core.storage.shelves import Shelf
from dialects.kit import Reply, Shelved, paging, spoken
from dialects.tiendanube import mapping, wire
from dialects.tiendanube.errors import Described
from dialects.tiendanube.store import store_id

LOCATIONS = Shelf("tiendanube.locations", wire.Location)

_CROCKFORD = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_NEEDED = ("zipcode", "street", "city", "province", "country")
_FIRST = wire.Location(
    mapping.LOCATION,
    {"en_US": "Main"},
    is_default=True,
    created_at=wire.Store().created_at,
    updated_at=wire.Store().created_at,
)


async def locations_of(catalog: Reader) -> list[wire.Location]:
    """The one that is drawn on first comes first."""
    stored = await catalog.shelved(LOCATIONS)
    return sorted(stored.values(), key=lambda each: each.priority) or [_FIRST]


def _new_ulid() -> str:
    number = int(now().timestamp() * 1000) << 80 | secrets.randbits(80)
    return "".join(_CROCKFORD[number >> shift & 31] for shift in range(125, -1, -5))


class Locations(Shelved[wire.Location]):
    noun = "location"
    path = "/locations"
    item_path = "/locations/{location}"
    wire = wire.Location
    deleted_status = 204
    shelf = LOCATIONS
    example = {
        "name": {"en_US": "Barn"},
        "address": {
            "zipcode": "1000",
            "street": "Quay",
            "city": "Porto",
            **{part: {"code": "PT", "name": "Portugal"} for part in ("province", "country")},
        },
    }

    async def records(self) -> Sequence[Any]:
        return await locations_of(self.catalog)

    async def show(self, records: Sequence[Any]) -> list[Any]:
        return [replace(each, store_id=str(store_id(self.call))) for each in records]

    async def page(self, records: Sequence[Any], query: Any) -> Reply:
        return self.call.reply(await self.show(records))

    async def completed(self, sent: Any, old: Any) -> Any:
        missing = [part for part in _NEEDED if not sent.address.get(part)]
        if missing and not (old and old.address == sent.address):
            raise Invalid([Problem(("address", part), "required") for part in missing])
        moment = mapping.stamp(now())
        sent = replace(sent, name=spoken(sent.name, "en_US"), store_id="", updated_at=moment)
        if old:
            return sent
        others = await self._renumbered(await self.records())
        return replace(sent, id=_new_ulid(), priority=len(others), created_at=moment)

    async def delete(self, record: Any) -> None:
        if record.is_default:
            raise Described("The default location cannot be deleted")
        if await self._levels(record, None):
            raise Described("A location that has inventory levels cannot be deleted")
        await super().delete(record)
        await self._renumbered(await self.records())

    async def on_default(self) -> Reply:
        chosen = await self.find()
        if chosen.is_default:
            raise Described("The location is the default already")
        others = [each for each in await self.records() if each.id != chosen.id]
        return await self.reply((await self._renumbered([chosen, *others]))[0])

    async def on_priorities(self) -> Reply:
        body, known = self.call.json(), {each.id: each for each in await self.records()}
        sent = (
            [self.call.decode(wire.Priority, raw) for raw in body] if isinstance(body, list) else []
        )
        if sorted(each.id for each in sent) != sorted(known) or len(
            {e.priority for e in sent}
        ) < len(sent):
            raise Described("Each location must be given once, with a priority of its own")
        ordered = [known[each.id] for each in sorted(sent, key=lambda each: each.priority)]
        return self.call.reply(
            [wire.Priority(e.id, e.priority) for e in await self._renumbered(ordered)]
        )

    async def on_levels(self) -> Reply:
        location, query = await self.find(), self.call.query(wire.LevelListing)
        levels = await self._levels(location, query.variant_id)
        results = [
            {
                "id": str(level.id or variant.id),
                "variant_id": str(variant.id),
                "location_id": level.location,
                "stock": level.stock,
                "created_at": mapping.stamp(variant.created_at),
                "updated_at": mapping.stamp(variant.updated_at),
            }
            for variant, level in paging.cut(levels, paging.window(query.page, query.per_page))
        ]
        counts = {"total": len(levels), "page": query.page, "per_page": query.per_page}
        return self.call.reply(counts | {"results": results})

    async def _levels(self, location: Any, variant_id: int | None) -> list[tuple[Variant, Level]]:
        found = await self.catalog.variants(VariantFilter(ids=[variant_id] if variant_id else None))
        return [
            (placed.variant, level)
            for placed in found
            for level in mapping.levels_of(placed.variant)
            if level.location == location.id
        ]

    async def _renumbered(self, locations: Sequence[Any]) -> list[Any]:
        """Stores them in this order, with the first as the default."""
        stored = await self.catalog.shelved(LOCATIONS)
        ordered = [replace(each, priority=n, is_default=not n) for n, each in enumerate(locations)]
        return [
            each
            if stored.get(each.id) == each
            else self.store(each, None if each == _FIRST and not stored else "updated")
            for each in ordered
        ]
