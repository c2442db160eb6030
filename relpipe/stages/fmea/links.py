"""Which equipment an unsafe or hidden mode guards, where its row names no item."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase

from relpipe.ingest.words.text import fold
from relpipe.study.equipment import Equipment


class Links:
    """A link only ever keeps a task from being stretched, so a likely one will do."""

    def __init__(self, items: Mapping[str, Equipment]) -> None:
        self._called = defaultdict[tuple[str, ...], list[str]](list)
        self._patterns = []
        for name, item in items.items():
            for each in filter(None, (name, item.name, *item.tags, *item.locations)):
                if "*" in each or "?" in each:
                    self._patterns.append((fold(each).replace("[", "[[]"), name))
                else:
                    self._called[_stems(each)].append(name)

    def of(self, part: str, cells: Iterable[str]) -> list[str]:
        """The items that the part, or another cell of its row, is called after.

        The part may also hold a tag, or a name of several words: Overspeed trip bolt.
        """
        words = _stems(part)
        within = (words[a:b] for b in range(len(words) + 1) for a in range(b - 1))
        tags = [word for word in part.split() if any(map(str.isdigit, word))]
        texts = [part, *filter(None, cells), *tags]
        found = [
            name for key in (*map(_stems, texts), *within) for name in self._called.get(key, ())
        ]
        found += [
            n
            for p, n in self._patterns
            if any(fnmatchcase(fold(t), p) for t in texts if " " not in t)
        ]
        return list(dict.fromkeys(found))


def _stems(text: str) -> tuple[str, ...]:
    words = "".join(letter if letter.isalnum() else " " for letter in fold(text)).split()
    return tuple(word.removesuffix("s") if len(word) > 3 else word for word in words)
