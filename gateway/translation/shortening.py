"""Making text plainer and shorter."""

import re
from html.parser import HTMLParser

ELLIPSIS = "…"

_MARKUP = re.compile(r"</?[A-Za-z][^<>]*>|&(?:[A-Za-z]+|#\d+);")
_BLOCKS = re.compile(r"p|div|br|hr|li|[ou]l|t[rdh]|table|h\d|section|blockquote|d[dt]")
_UNSEEN = ("script", "style", "head")


class _Words(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._hidden_in: str | None = None

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._hidden_in = self._hidden_in or (tag if tag in _UNSEEN else None)
        self.parts.append(" " if _BLOCKS.fullmatch(tag) else "")

    def handle_endtag(self, tag: str) -> None:
        self._hidden_in = None if tag == self._hidden_in else self._hidden_in
        self.parts.append(" " if _BLOCKS.fullmatch(tag) else "")

    def handle_data(self, data: str) -> None:
        if not self._hidden_in:
            self.parts.append(data)


def without_html(text: str) -> str:
    """What a browser would show, on one line. Text without markup stays as it is."""
    if not _MARKUP.search(text):
        return text
    words = _Words()
    words.feed(text.replace("<![", "<!"))
    words.close()
    return " ".join("".join(words.parts).split())


def shortened(text: str, most: int) -> str:
    """Cut after a whole word, if there is one, and marked as cut."""
    if len(text) <= most:
        return text
    start = re.match(r"(?s).*\S(?=\s)", text[:most])
    return (start[0].rstrip(",;:-") if start else text[: most - 1]) + ELLIPSIS
