"""Reads Scheme text far enough to know where each datum lies."""

import re
from dataclasses import dataclass, field

TOKEN = re.compile(
    r"""(?P<blank>\s+|;[^\n]*)
      | (?P<block>\#\|)
      | (?P<prefix>\#;|\#?(?:,@|['`,]))
      | (?P<open>(?:\#\w*)?[(\[])
      | (?P<close>[)\]])
      | (?P<atom>"(?:\\.|[^"\\])*"|\|[^|]*\||\#\\.\w*|[^\s()\[\]";]+)""",
    re.VERBOSE | re.DOTALL,
)


@dataclass
class Datum:
    start: int
    end: int
    text: str
    # Only a plain list has items: a vector and a quotation are never code.
    items: list["Datum"] = field(default_factory=list)

    @property
    def head(self) -> str:
        return self.items[0].text if self.items else ""


def end_of_block_comment(text: str, position: int) -> int:
    depth = 1
    for mark in re.compile(r"#\||\|#").finditer(text, position):
        depth += 1 if mark[0] == "#|" else -1
        if depth == 0:
            return mark.end()
    return len(text)


def read_all(text: str) -> list[Datum]:
    """The top-level data. Raises ValueError if the text is not well formed."""
    top: list[Datum] = []
    # Each open list or prefix: where it starts, how it is spelt, and what has been read inside it.
    unfinished: list[tuple[int, str, list[Datum]]] = []
    position = 0
    while position < len(text):
        token = TOKEN.match(text, position)
        if token is None or token.lastgroup == "close" and not unfinished:
            raise ValueError(f"unreadable at character {position}")
        position = token.end()
        datum: Datum | None = None
        if token.lastgroup == "block":
            position = end_of_block_comment(text, position)
        elif token.lastgroup in ("prefix", "open"):
            unfinished.append((token.start(), token[0], []))
        elif token.lastgroup == "close":
            start, opening, items = unfinished.pop()
            datum = Datum(start, position, text[start:position], items if len(opening) == 1 else [])
        elif token.lastgroup == "atom":
            datum = Datum(token.start(), position, token[0])
        while datum and unfinished and unfinished[-1][1][-1] not in "([":
            start, prefix, _ = unfinished.pop()
            datum = None if prefix == "#;" else Datum(start, position, text[start:position])
        if datum:
            (unfinished[-1][2] if unfinished else top).append(datum)
    if unfinished:
        raise ValueError(f"unclosed at character {unfinished[-1][0]}")
    return top
