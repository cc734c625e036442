"""The store that a mount stands for, and the app that may be installed in it."""

from typing import Annotated
from urllib.parse import urlsplit

from msgspec import Meta, Struct

from dialects.kit import Call, Reply
from dialects.tiendanube import wire

_COUNTRIES = {"ARS": "AR", "BRL": "BR", "CLP": "CL", "COP": "CO", "MXN": "MX"}


class Options(Struct, frozen=True, forbid_unknown_fields=True):
    store_id: int | None = None
    client_id: int | Annotated[str, Meta(min_length=1)] | None = None
    client_secret: Annotated[str, Meta(min_length=1)] | None = None
    redirect_url: Annotated[str, Meta(pattern=r"^https?://[!-~]+$")] | None = None

    def __post_init__(self) -> None:
        if (self.client_id and not self.client_secret) or (
            self.redirect_url and not self.client_id
        ):
            raise ValueError("redirect_url needs client_id, and client_id needs client_secret")

    def __repr__(self) -> str:
        return "Options(...)"


def store_id(call: Call) -> int:
    asked = call.dialect.ids.number("store", call.params.get("store_id", ""))
    return asked or call.scope.options.store_id or 1


async def get_store(call: Call) -> Reply:
    language, (currency, headers) = call.scope.language, await call.currency()
    store = wire.Store(
        store_id(call),
        language,
        currency,
        name={language: "variant-gateway"},
        description={language: ""},
        country=_COUNTRIES.get(currency, "BR"),
        original_domain=urlsplit(call.request.base).netloc,
        languages={language: {"currency": currency, "active": True}},
        admin_language=language,
        features=["inventory-levels"],
    )
    return call.reply(call.chosen_fields(store), headers)
