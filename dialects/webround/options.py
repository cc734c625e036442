"""Options. A SKU names its values by id, and only its product can say what the ids mean."""

from collections.abc import Iterator, Sequence
from typing import Any

from core import model
from core.groups import has_group_option
from core.model import Text
from core.text import option_names, pick, text_in
from dialects.webround import ids, wire
from dialects.webround.ids import NAME


class ShownOptions:
    """A product's options as Webround has them: without the one that stands for its groups."""

    def __init__(self, product: model.Product, language: str) -> None:
        self._product, self._language = product, language
        self._skip = int(has_group_option(product))
        self._options = product.options[self._skip :]
        self._slots = [option.slots.get(NAME, {}) for option in self._options]
        self._ids = [
            slot.get("id") or ids.derive("option", product.id, index)
            for index, slot in enumerate(self._slots)
        ]
        self._values: list[dict[str, tuple[str, str]]] = [{} for _ in self._options]
        for index, slot in enumerate(self._slots):
            for label, value_id, label_id in slot.get("_values", ()):
                self._value(index, label, value_id, label_id)

    def selection(self, variant: model.Variant) -> dict[str, str]:
        return {
            self._ids[index]: self._value(index, label)[0] for index, label in self._labels(variant)
        }

    def listed(self) -> list[wire.Option]:
        for variant in self._product.variants:
            self.selection(variant)
        return [
            wire.Option(
                self._ids[index],
                name,
                position=index,
                values=[
                    wire.OptionValue(self._ids[index], value_id, label_id, label, position)
                    for position, (label, (value_id, label_id)) in enumerate(
                        self._values[index].items()
                    )
                ],
            )
            for index, name in enumerate(self._names())
        ]

    def tags(self, variants: Sequence[model.Variant]) -> list[dict[str, Any]]:
        """These variants' values, for the options that have no tag of Webround's own."""
        used: list[dict[str, None]] = [{} for _ in self._options]
        for variant in variants:
            for index, label in self._labels(variant):
                used[index][label] = None
        return [
            {
                "id": ids.derive("tag", self._product.id, index),
                "name": name,
                "relevant": False,
                "sortable": False,
                "filterable": True,
                "type": "string",
                "format": None,
                "icon": "",
                "values": [
                    {"alias": "", "id": self._value(index, label)[1], "value": label}
                    for label in used[index]
                ],
            }
            for index, name in enumerate(self._names())
            if used[index] and "id" not in self._slots[index]
        ]

    def _names(self) -> list[str]:
        return [pick(name, self._language) for name in option_names(self._options, self._language)]

    def _labels(self, variant: model.Variant) -> Iterator[tuple[int, str]]:
        for index, value in enumerate(variant.values[self._skip :]):
            if label := pick(value, self._language):
                yield index, label

    def _value(
        self, index: int, label: str, value_id: str = "", label_id: str = ""
    ) -> tuple[str, str]:
        known = self._values[index]
        if label not in known:
            owner, key = self._product.id, ids.key_of(f"{index}:{label}")
            known[label] = (
                value_id or ids.derive("value", owner, key),
                label_id or ids.derive("label", owner, key),
            )
        return known[label]


class _Option:
    def __init__(self, name: str, key: str | None) -> None:
        self.name, self.key = name, key
        self.keys = {key}
        self.labels: dict[str, str] = {}
        self.declared: dict[str, list[str]] = {}
        self.used: set[str] = set()

    def declare(self, label: str, value_id: str | None, label_id: str | None = None) -> None:
        if label in self.declared and value_id:
            label = f"{label} ({value_id})"
        own_ids = ids.foreign("value", value_id) or "", ids.foreign("label", label_id) or ""
        self.declared[label] = [label, *own_ids]
        if value_id:
            self.labels[value_id] = label


class ReadOptions:
    """Turns SKUs' ids into labels. An id that nothing explains gets the SKU's code as its label."""

    def __init__(self, declared: Sequence[wire.Option], language: str) -> None:
        self._language = language
        self._options = [_Option(option.name, option.id) for option in declared]
        for option, payload in zip(self._options, declared, strict=True):
            for value in payload.values:
                option.declare(value.tag_value, value.option_value_id, value.tag_value_id)

    def learn_from(self, tags: Sequence[dict[str, Any]]) -> None:
        """Tags that this gateway derived from options do say what the ids mean."""
        for tag in tags:
            found = ids.origin("tag", str(tag.get("id")))
            if found is None or not isinstance(tag.get("values"), list):
                continue
            key, name = ids.derive("option", *found), str(tag.get("name") or "")
            option = self._find(key) or self._find(name) or self._option(key, name)
            option.keys.add(key)
            for value in tag["values"]:
                source = (
                    ids.origin("label", str(value.get("id"))) if isinstance(value, dict) else None
                )
                if source and (value_id := ids.derive("value", *source)) not in option.labels:
                    option.labels[value_id] = str(value.get("value"))

    def unexplained(self, sku: wire.Sku) -> dict[str, str]:
        return {key: value for key, value in sku.options.items() if self._label(key, value) is None}

    def values(self, sku: wire.Sku) -> tuple[Text, ...]:
        chosen: dict[_Option, str] = {}
        for key, value in sku.options.items():
            option, label = self._option(key), self._label(key, value)
            if label is None:
                option.declare(sku.sku or value, value)
                label = option.labels[value]
            elif label not in option.declared:
                option.declare(label, None)
            option.used.add(label)
            chosen[option] = label
        return tuple([text_in(self._language, chosen.get(option)) for option in self._options])

    def options(self) -> tuple[model.Option, ...]:
        def read(option: _Option) -> model.Option:
            slot = {
                "id": ids.foreign("option", option.key),
                "values": [label for label in option.declared if label not in option.used],
                "_values": list(option.declared.values()),
            }
            kept = {key: value for key, value in slot.items() if value}
            return model.Option(
                text_in(self._language, option.name), slots={NAME: kept} if kept else {}
            )

        return tuple(map(read, self._options))

    def _find(self, key: str) -> _Option | None:
        return next(
            (option for option in self._options if key in option.keys or key == option.name != ""),
            None,
        )

    def _option(self, key: str, name: str = "") -> _Option:
        if (option := self._find(key)) is None:
            self._options.append(option := _Option(name, key))
        return option

    def _label(self, key: str, value: str) -> str | None:
        """An option may also be named outright, and then its value is the label itself."""
        if (option := self._find(key)) is None:
            return None
        return option.labels.get(value, None if key in option.keys else value)
