"""The three-way merge of a record's parts: keys, texts, option values, images and options."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from msgspec.structs import replace

from core.model import Image, Option, Slots, Text
from core.text import folded, unfolded
from core.uploads import token_in

V = TypeVar("V")


def merge_keys(
    current: Mapping[str, V], seen: Mapping[str, V], edited: Mapping[str, V]
) -> dict[str, V]:
    kept = {key: value for key, value in current.items() if key in edited or key not in seen}
    return kept | {k: v for k, v in edited.items() if k not in seen or not _same(seen[k], v)}


def _same(one: object, other: object) -> bool:
    return one == other and isinstance(one, bool) == isinstance(other, bool)


def merge_slots(current: Slots, seen: Slots, edited: Slots) -> Slots:
    if seen == edited:
        return current
    merged = {
        owner: merge_keys(current.get(owner, {}), seen.get(owner, {}), edited.get(owner, {}))
        for owner in current | edited
    }
    return {owner: slot for owner, slot in merged.items() if slot}


def merge_text(current: Text, seen: Text, edited: Text) -> Text:
    """Applies an edit of a text to the language that the text really is in.

    A name that exists only in Spanish is shown under "en" by an English catalog. An edit of it
    changes the Spanish text.
    """
    if seen == edited:
        return current
    origins = {
        shown: next((own for own in current if current[own] == words), shown)
        for shown, words in seen.items()
        if not current.get(shown)
    }

    def at_origin(text: Text) -> Text:
        return {origins.get(language, language): words for language, words in text.items()}

    return merge_keys(current, at_origin(seen), at_origin(edited))


def merge_optional_text(
    current: Text | None, seen: Text | None, edited: Text | None
) -> Text | None:
    if seen == edited:
        return current
    return merge_text(current or {}, seen or {}, edited or {}) or edited


def merge_values(
    current: Sequence[Text], seen: Sequence[Text], edited: Sequence[Text]
) -> tuple[Text, ...]:
    if seen == edited:
        return tuple(current)
    if len(seen) == len(edited) < len(current):
        edited = unfolded(edited, len(current))
        last = seen[-1]
        shown = folded(current, len(seen))[-1]
        # The joined text may not split, as a value can hold the joiner: fold it afresh.
        origins = {name: next((o for o in shown if shown[o] == last[name]), name) for name in last}
        rest = [
            {name: words for name in last if (words := value.get(origins[name]) or _any(value))}
            for value in current[len(seen) - 1 :]
        ]
        seen = (*seen[:-1], *rest)
    return tuple(
        merge_text(current[i], seen[i], value) if i < min(len(current), len(seen)) else value
        for i, value in enumerate(edited)
    )


def _any(text: Text) -> str:
    return next(iter(text.values()), "")


def merge_images(
    current: Sequence[Image], seen: Sequence[Image], edited: Sequence[Image], with_alt: bool = True
) -> tuple[Image, ...]:
    if [(i.src, i.alt, i.slots) for i in seen] == [(i.src, i.alt, i.slots) for i in edited]:
        return tuple(current)
    held, shown = {i.src: i for i in current}, {i.src: i for i in seen}

    def merged(image: Image) -> Image:
        if image.src not in held:
            return image
        own, before = held[image.src], shown.get(image.src) or Image()
        alt = merge_text(own.alt, before.alt, image.alt) if with_alt else own.alt
        return replace(own, alt=alt, slots=merge_slots(own.slots, before.slots, image.slots))

    # A writer that was not shown an upload has not removed it, and nobody could add it again.
    named = shown.keys() | {image.src for image in edited}
    unseen = (each for each in current if token_in(each.src) and each.src not in named)
    return (*map(merged, edited), *unseen)


def merge_options(
    current: Sequence[Option], seen: Sequence[Option], edited: Sequence[Option]
) -> tuple[Option, ...]:
    if seen == edited:
        return tuple(current)
    old_names, new_names = [o.name for o in seen], [o.name for o in edited]
    names = merge_values([option.name for option in current], old_names, new_names)

    def merged(index: int, name: Text) -> Option:
        if index >= len(current):
            return replace(edited[index], name=name)
        if index >= min(len(seen), len(edited)):
            return replace(current[index], name=name)
        slots = merge_slots(current[index].slots, seen[index].slots, edited[index].slots)
        return replace(current[index], name=name, slots=slots)

    return tuple(merged(index, name) for index, name in enumerate(names))
