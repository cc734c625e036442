"""Per-language text, and option values joined into one label."""

import unicodedata
from collections.abc import Iterable, Sequence

from msgspec.structs import replace
from slugify import slugify

from core.errors import Invalid, Problem
from core.model import PRODUCT_TEXTS, Option, Product, Text, Variant

JOINER = " / "
UNNAMED_OPTION = "Title"
UNNAMED_VALUE = "Default Title"


def pick(text: Text | None, language: str) -> str:
    """The text in this language, or else in whichever exists."""
    if not text:
        return ""
    return text.get(language) or next(filter(None, text.values()), "")


def text_in(language: str, words: str | None) -> Text:
    return {language: words} if words else {}


def labels(values: Sequence[Text], language: str) -> tuple[str, ...]:
    return tuple([pick(value, language) for value in values])


def label(values: Sequence[Text], language: str) -> str:
    return JOINER.join(labels(values, language)) if any(values) else ""


def likeness(text: object) -> str:
    """What two spellings of one handle or value have in common."""
    return " ".join(unicodedata.normalize("NFKC", str(text)).casefold().split())


def joined(values: Sequence[Text]) -> Text:
    """One text that holds all the values, in every language that any of them has."""
    if len(values) == 1:
        return values[0]
    return {language: label(values, language) for value in values for language in value}


def folded(values: Sequence[Text], limit: int) -> tuple[Text, ...]:
    """At most `limit` values: the last holds the rest, joined."""
    if len(values) <= limit:
        return tuple(values)
    return (*values[: limit - 1], joined(values[limit - 1 :]))


def unfolded(values: Sequence[Text], options: int) -> tuple[Text, ...]:
    """The inverse of `folded`: the last value is split over the options that remain."""
    if not values or len(values) >= options:
        return tuple(values)
    needed = options - len(values) + 1
    parts = {language: words.split(JOINER) for language, words in values[-1].items()}
    if not parts or any(len(split) != needed for split in parts.values()):
        raise Invalid([Problem(("values",), "parts", needed, canonical=True)])
    rest = ({language: split[i] for language, split in parts.items()} for i in range(needed))
    return (*values[:-1], *rest)


def option_names(options: Sequence[Option], language: str) -> list[Text]:
    """With a made-up name for each option that came from a platform where they have no names."""
    return [
        option.name or {language: f"Option {index + 1}" if index else UNNAMED_OPTION}
        for index, option in enumerate(options)
    ]


def slug(words: str) -> str:
    return slugify(words, max_length=200)


def split_tags(tags: str | None) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, tags.split(",")))) if tags else ()


def join_tags(tags: Iterable[str]) -> str:
    return ", ".join(tags)


def refiled(product: Product, language: str, other: str) -> Product:
    """The product with the texts that are only in `language` filed under `other`."""
    if language == other:
        return product

    def filed(text: Text) -> Text:
        return {other: text[language]} if text.keys() == {language} else text

    def filed_variant(variant: Variant) -> Variant:
        described = variant.description and filed(variant.description)
        return replace(variant, values=tuple(map(filed, variant.values)), description=described)

    return replace(
        product,
        **{text: filed(getattr(product, text)) for text in PRODUCT_TEXTS},
        images=tuple(replace(image, alt=filed(image.alt)) for image in product.images),
        description=product.description and filed(product.description),
        options=tuple(replace(option, name=filed(option.name)) for option in product.options),
        variants=tuple(map(filed_variant, product.variants)),
    )
