"""The key=value words of an entry in a .par file."""

import re

from visualiser.formats.item import Block, number_of

_NEWEST = 2005
# A mail program wraps a long value without the backslash.
_WRAPPED = re.compile(
    r"(?i)\b(?:center-mag|corners|params|colors)=\S*(?:[ \t]*\n\s*(?!reset\b)[^\s=]+(?!\S))+"
)


class Words(dict[str, str]):
    @classmethod
    def of(cls, block: Block) -> "Words":
        text = re.sub(r"\\\n", "", "\n".join(block.lines))
        text = _WRAPPED.sub(lambda match: "".join(match[0].split()), text)
        pairs = (word.partition("=") for word in text.split())
        return cls({key.lower(): value for key, _, value in pairs})

    def word(self, key: str, default: str = "") -> str:
        return self.get(key, "").lower() or default

    def numbers(self, key: str, count: int) -> list[float]:
        """So many numbers of a value such as 1/2/3. A short list is filled with zeros."""
        texts = [*self.word(key).split("/"), *[""] * count][:count]
        named = {"": 0, "no": 0, "n": 0, "yes": 1, "y": 1, "old": -1, "auto": -1}
        return [float(named[x]) if x in named else number_of(x, key, 1e308) for x in texts]

    def whole(self, key: str) -> int:
        return int(min(max(self.numbers(key, 1)[0], -(2**31)), 2**31))

    @property
    def type(self) -> str:
        return self.word("type", "mandel")

    @property
    def version(self) -> int:
        """The version of the Fractint that wrote the entry, as 1960 for 19.6."""
        version = self.whole("reset") or 1730 if "reset" in self else _NEWEST
        return version if version > 1000 else _NEWEST
