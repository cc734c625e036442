"""Text as WordPress keeps and shows it."""

import html
import re

_ENTITY = re.compile(r"&(?:amp|lt|gt|quot|#0?39);")
_BLOCK = "(?:p|div|h[1-6]|[ou]l|li|table|t[rdh]|t(?:head|body)|blockquote|pre|hr|section|figure)"
_OPENS, _CLOSES = re.compile(rf"<{_BLOCK}[\s/>]"), re.compile(rf"</{_BLOCK}>")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w+;)")
_SCRIPT = re.compile(r"</?script\b[^<>]*>", re.IGNORECASE)


def escaped(name: str) -> str:
    return html.escape(name, quote=False)


def escaped_title(name: str) -> str:
    """A product's name. Quotes are escaped only after a "<"."""
    plain, mark, rest = name.partition("<")
    return escaped(plain) + html.escape(mark + rest).replace("&#x27;", "&#039;")


def with_entities(text: str) -> str:
    return _BARE_AMPERSAND.sub("&amp;", text)


def unescaped(name: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), name)


def without_scripts(text: str) -> str:
    return _SCRIPT.sub("", text)


def in_paragraphs(text: str) -> str:
    """Blank lines part paragraphs, and other line breaks are marked. Blocks stay as they are."""

    def paragraph(part: str) -> str:
        is_block = _OPENS.match(part) or _CLOSES.search(part)
        return part if is_block else "<p>{}</p>".format(part.replace("\n", "<br />\n"))

    spaced = _CLOSES.sub(r"\g<0>\n\n", _OPENS.sub(r"\n\n\g<0>", text))
    parts = filter(None, map(str.strip, re.split(r"\n[ \t\r]*\n", spaced)))
    return "".join(f"{paragraph(part)}\n" for part in parts)


def without_paragraphs(text: str) -> str:
    """What was typed, if `in_paragraphs` has made this of it."""
    typed = text.replace("<br />\n", "\n").replace("<p>", "").replace("</p>", "\n").strip()
    return typed if in_paragraphs(typed) == text else text
