"""The settings that say what a record's numbers mean. They can only be read."""

from typing import Any, get_args, get_type_hints

from iso4217 import Currency

from dialects.kit import Api, Call, Reply
from dialects.woocommerce import wire
from dialects.woocommerce.errors import Coded
from dialects.woocommerce.resources import answer

_GROUPS = ("general", "products", "tax")
_SIGNS = {"USD": "&#36;", "EUR": "&euro;", "GBP": "&pound;", "BRL": "&#82;&#36;"}
_NAMES = {"USD": "United States (US) dollar"}


def _setting(
    group: str, name: str, label: str, kind: str, default: str, value: str, **more: Any
) -> dict[str, Any]:
    facts = {"label": label, "description": "", "type": kind, "default": default, "value": value}
    return {"id": f"woocommerce_{name}", **facts, **more, "group_id": group}


def _unit(call: Call, name: str, label: str, of: str, default: str) -> dict[str, Any]:
    told = f"This controls what unit you will define {of} in."
    options = {unit: unit for unit in get_args(get_type_hints(wire.Options)[name])}
    value = getattr(call.scope.options, name)
    return _setting(
        "products",
        name,
        label,
        "select",
        default,
        value,
        description=told,
        tip=told,
        options=options,
    )


async def _group(call: Call) -> tuple[list[dict[str, Any]], list[tuple[str, str]]]:
    """The catalog's prices are what buyers pay, so no tax is added to them."""
    if (group := call.params["group"]) not in _GROUPS:
        raise Coded("rest_setting_setting_group_invalid", "Invalid setting group.", 404)
    currency, headers = await call.currency()
    settings = [
        _setting("general", "calc_taxes", "Enable taxes", "checkbox", "no", "no"),
        _setting("general", "currency", "Currency", "select", "USD", currency),
        _unit(call, "weight_unit", "Weight unit", "weights", "lbs"),
        _unit(call, "dimension_unit", "Dimensions unit", "lengths", "in"),
        _setting("products", "manage_stock", "Manage stock", "checkbox", "yes", "yes"),
        _setting("tax", "prices_include_tax", "Prices entered with tax", "radio", "no", "no"),
    ]
    return [each for each in settings if each["group_id"] == group], headers


async def list_settings(call: Call) -> Reply:
    return answer(call, *await _group(call))


async def get_setting(call: Call) -> Reply:
    settings, headers = await _group(call)
    if found := [each for each in settings if each["id"] == call.params["setting"]]:
        return answer(call, found[0], headers)
    raise Coded("rest_setting_setting_invalid", "Invalid setting.", 404)


async def get_currency(call: Call) -> Reply:
    code, headers = await call.currency()
    name = _NAMES.get(code) or Currency(code).currency_name
    return answer(call, {"code": code, "name": name, "symbol": _SIGNS.get(code, code)}, headers)


def serve(api: Api) -> None:
    api.get("/settings/{group}", query=wire.Showing, reply=list[dict])(list_settings)  # type: ignore[type-arg]
    api.get("/settings/{group}/{setting}", query=wire.Showing, reply=dict)(get_setting)
    api.get("/data/currencies/current", query=wire.Showing, reply=dict)(get_currency)
