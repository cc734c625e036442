"""The module paths of the first release, which plug-ins may still import."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_SHEETS = ("columns", "numbers", "parsed", "patching", "rows", "sheet", "table", "workbook")
MOVED = {
    "access": ["http.access"],
    "bodies": ["payloads.bodies"],
    "call": ["serving.call"],
    "canonical": ["canonical"],
    "client": ["calling.client"],
    "decoding": ["payloads.decoding"],
    "dialect": ["platform", "dialect"],
    "documents": ["platform", "reading"],
    "envelopes": ["http.envelopes"],
    "fields": ["payloads.fields"],
    "format": ["files.losses", "files.scope", "files.document", "files.format"],
    "http": ["http.statuses", "http.messages", "serving.api"],
    "ids": ["payloads.ids"],
    "jsontext": ["payloads.jsontext"],
    "kinds": ["payloads.kinds"],
    "paging": ["serving.paging"],
    "registry": ["registry"],
    "remote": ["platform", "calling.remote"],
    "sheets": ["files.sheets"],
    **{f"sheets.{name}": [f"files.sheets.{name}"] for name in _SHEETS},
    "slots": ["payloads.slots"],
    "textfiles": ["files.textfiles"],
}
"""From a module of `dialects` to those of `dialects.kit` that now hold its names."""


class MovedModules(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        return ModuleSpec(name, self) if package == "dialects" and rest in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        homes = [import_module(f"dialects.kit.{new}") for new in MOVED[old.partition(".")[2]]]
        if len(homes) == 1:
            sys.modules[old] = homes[0]
        for home in homes:
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})
