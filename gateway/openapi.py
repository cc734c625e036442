"""OpenAPI 3.1 for a mount, from the declarations that decode its requests."""

import re
from importlib.metadata import version
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

from core.errors import NotFound
from dialects.kit.dialect import Dialect
from dialects.kit.http.statuses import phrase
from dialects.kit.payloads.fields import REQUIRED, WRITE_ONLY, Field, Many, Nested, Wire, fields_of
from dialects.kit.payloads.ids import TextIds
from dialects.kit.payloads.kinds import Kind, Schema, bounds
from dialects.kit.serving.route import Route

_PLAIN = {int: "integer", bool: "boolean", str: "string", dict: "object", NoneType: "null"}


def openapi_document(dialect: Dialect, options: object) -> dict[str, Any]:
    schemas = _Schemas()
    paths: dict[str, dict[str, Any]] = {}
    for route in dialect.api.routes_for(options):
        path = dialect.full_path(route, options)
        paths.setdefault(path, {})[route.method.lower()] = _operation(dialect, route, path, schemas)
    security = _security_schemes(dialect)
    return {
        "openapi": "3.1.0",
        "info": {
            "title": f"{dialect.title}, by variant-gateway",
            "version": version("variant-gateway"),
        },
        "paths": paths,
        "security": [{name: []} for name in security],
        "components": {
            "schemas": schemas.named | {"Error": dialect.errors.SCHEMA},
            "securitySchemes": security,
        },
    }


def _operation(dialect: Dialect, route: Route, path: str, schemas: "_Schemas") -> dict[str, Any]:
    query = fields_of(route.query) if route.query else {}
    success: dict[str, Any] = {"description": phrase(route.status)}
    if route.reply is not None:
        success["content"] = _json(
            schemas.of(route.reply, "Partial" if query.keys() & {"fields", "_fields"} else "")
        )
    failure = dialect.refuse(NotFound()).media_type
    error = {"description": "An error", "content": {failure: {"schema": _ref("Error")}}}
    operation = {
        "operationId": re.sub(r"\W+", "_", f"{route.method.lower()}{route.path}").strip("_"),
        "summary": route.handler.__name__.replace("_", " ").capitalize(),
        "parameters": [
            *(_path_parameter(dialect, name) for name in re.findall(r"\{(\w+)\}", path)),
            *(
                {"name": n, "in": "query", "schema": schemas.kind(f.kind, "Create")}
                for n, f in query.items()
            ),
        ],
        "responses": {str(route.status): success, "4XX": error, "5XX": error},
    }
    if route.body is not None:
        form = "Create" if route.method == "POST" else "Update"
        operation["requestBody"] = {
            "required": True,
            "content": _json(schemas.of(route.body, form)),
        }
    if route.public:
        operation["security"] = []
    if dialect.idempotency and route.method != "GET":
        key = {"name": dialect.idempotency.header, "in": "header", "schema": {"type": "string"}}
        operation["parameters"] = [*operation["parameters"], key]
    return operation


def _path_parameter(dialect: Dialect, name: str) -> dict[str, Any]:
    by_handle = dialect.takes_handles and name == "product"
    numeric = (
        name in ("product", "variant") and not by_handle and not isinstance(dialect.ids, TextIds)
    )
    schema = {"type": "integer", "minimum": 1} if numeric else {"type": "string", "minLength": 1}
    return {"name": name, "in": "path", "required": True, "schema": schema}


def _security_schemes(dialect: Dialect) -> dict[str, Schema]:
    schemes: dict[str, Schema] = {}
    for header in dialect.key_headers:
        if header.name == "Authorization" and header.scheme in ("Basic", "Bearer"):
            schemes[header.scheme] = {"type": "http", "scheme": header.scheme.lower()}
        else:
            sent = header.spell("KEY")[header.name]
            schemes[header.name] = {
                "type": "apiKey",
                "in": "header",
                "name": header.name,
                "description": sent,
            }
    return schemes


def _json(schema: Schema) -> dict[str, Any]:
    return {"application/json": {"schema": schema}}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


class _Schemas:
    """A payload has a schema for each form: "" as a reply, "Partial", "Create" and "Update"."""

    def __init__(self) -> None:
        self.named: dict[str, Schema] = {}

    def of(self, declared: Any, form: str) -> Schema:
        if isinstance(declared, dict):
            properties = {key: self.of(held, form) for key, held in declared.items()}
            return {"type": "object", "required": list(declared), "properties": properties}
        if isinstance(declared, list):
            return {"anyOf": [self.of(each, form) for each in declared]}
        if get_origin(declared) is UnionType:
            return self.of(list(get_args(declared)), form)
        if get_origin(declared) is list:
            return {"type": "array", "items": self.of(get_args(declared)[0], form)}
        return {"type": _PLAIN[declared]} if declared in _PLAIN else self._payload(declared, form)

    def kind(self, kind: Kind | Nested | Many | None, form: str) -> Schema:
        request = form in ("Create", "Update")
        if isinstance(kind, Nested):
            return self._payload(kind.wire, form if request else "")
        if isinstance(kind, Many):
            limits = bounds(request, minItems=kind.min, maxItems=kind.max)
            return {"type": "array", "items": self.kind(kind.item, form), **limits}
        assert kind is not None
        return kind.schema(request)

    def _payload(self, wire: type[Wire], form: str) -> Schema:
        name, request = wire.__name__ + form, form in ("Create", "Update")
        if name not in self.named:
            shown = {
                n: f for n, f in fields_of(wire).items() if request or WRITE_ONLY not in f.markers
            }
            required = [n for n, field in shown.items() if _is_required(field, form)]
            properties = {n: self._field(field, form, request) for n, field in shown.items()}
            self.named[name] = {"type": "object", "properties": properties}
            self.named[name] |= {"required": required} if required else {}
        return _ref(name)

    def _field(self, field: Field, form: str, request: bool) -> Schema:
        schema = self.kind(field.kind, form if field.writable or not request else "")
        if field.takes_null if request else field.shows_null:
            schema = {"anyOf": [schema, {"type": "null"}]}
        if request and not field.writable:
            return schema | {"description": "Not written. It may be sent back as it was read."}
        return schema


def _is_required(field: Field, form: str) -> bool:
    return REQUIRED in field.markers if form == "Create" else not form and field.always_shown
