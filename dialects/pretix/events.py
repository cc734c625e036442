"""The one event that a mount stands for."""

from datetime import UTC, datetime
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import replace

from core.model import now
from dialects.kit import Call, Reply, moment, paging
from dialects.pretix import listing, wire

Slug = Annotated[str, Meta(pattern=r"^[\w.-]+$")]

ORGANIZER = "/api/v1/organizers/{organizer}"


class Options(Struct, frozen=True, forbid_unknown_fields=True):
    organizer: Slug = "bigevents"
    event: Slug = "sampleconf"
    event_name: Annotated[str, Meta(min_length=1)] = "Sample Conference"
    event_date: datetime = datetime(2030, 12, 27, 10, tzinfo=UTC)


async def get_event(call: Call) -> Reply:
    event, headers = await _event(call)
    return call.reply(replace(event, valid_keys={"pretix_sig1": []}), headers)


async def list_events(call: Call) -> Reply:
    query, (event, _) = call.query(wire.EventListing), await _event(call)
    events = [event] if _is_wanted(event, query) else []
    window, page = listing.page_of(call, query, len(events))
    return call.reply(page | {"results": paging.cut(events, window)})


async def _event(call: Call) -> tuple[wire.Event, list[tuple[str, str]]]:
    options, (currency, headers) = call.scope.options, await call.currency()
    start = moment(options.event_date.isoformat()) or now()
    event = wire.Event(
        name={"en": options.event_name},
        slug=options.event,
        currency=currency,
        date_from=start.isoformat().replace("+00:00", "Z"),
        public_url=f"{call.request.base}/{options.organizer}/{options.event}/",
        sales_channels=wire.ALL_CHANNELS,
    )
    return event, headers


def _is_wanted(event: wire.Event, query: wire.EventListing) -> bool:
    start = moment(event.date_from) or now()
    flags = {
        name: getattr(event, name) for name in ("live", "testmode", "is_public", "has_subevents")
    }
    flags |= {"is_past": start < now(), "is_future": start >= now()}
    earliest = [at for at in map(moment, (query.ends_after, query.date_from_after)) if at]
    return (
        all(
            listing.FLAGS.get(getattr(query, name).lower(), held) == held
            for name, held in flags.items()
        )
        and query.search.casefold() in f"{event.name['en']}\n{event.slug}".casefold()
        and query.sales_channel in ("", *wire.ALL_CHANNELS)
        and max(earliest, default=start) <= start <= (moment(query.date_from_before) or start)
        and not (query.date_to_after or query.date_to_before)
    )
