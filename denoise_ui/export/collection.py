"""The figures and tables that a visitor has collected, and the file that they make."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape

from .document import Author, document
from .report import Item

MOST_ITEMS, MOST_BYTES = 60, 40_000_000  # they are held in the server's memory
_PAGE_OF_ROWS = 30  # a longer table may run over two pages


@dataclass
class Entry:
    item: Item
    caption: str
    key: int  # stays with the entry when it is moved


@dataclass
class Collection:
    title: str = "Lab report"
    entries: list[Entry] = field(default_factory=list)
    removed: tuple[int, Entry] | None = None  # the last one, and where it stood
    _keys_used: int = 0

    def add(self, items: Iterable[Item]) -> list[str]:
        """The labels of those that were new. If they do not all fit, it raises ValueError and adds none."""
        held = [each.item for each in self.entries]
        new = [each for each in dict.fromkeys(items) if each not in held]
        if len(held + new) > MOST_ITEMS or sum(len(each.html) for each in held + new) > MOST_BYTES:
            raise ValueError(
                f"A report holds up to {MOST_ITEMS} items and {MOST_BYTES // 10**6} MB. "
                "Remove some on the Report page, or save it and begin another."
            )
        for item in new:
            self._keys_used += 1
            self.entries.append(Entry(item, item.caption, self._keys_used))
        return self.labels[len(held) :]

    def move(self, entry: Entry, by: int) -> None:
        if entry in self.entries:
            index = self.entries.index(entry)
            self.entries.insert(max(index + by, 0), self.entries.pop(index))

    def remove(self, entry: Entry) -> None:
        if entry in self.entries:  # a double click comes twice
            self.removed = self.entries.index(entry), entry
            self.entries.remove(entry)

    def put_back(self) -> None:
        if self.removed:
            self.entries.insert(*self.removed)
            self.removed = None

    @property
    def labels(self) -> list[str]:
        """Figures and tables are numbered apart."""
        counts, labels = Counter[str](), []
        for entry in self.entries:
            counts[entry.item.kind] += 1
            labels.append(f"{entry.item.kind} {counts[entry.item.kind]}")
        return labels

    def html(self, author: Author) -> bytes:
        items = map(_numbered, self.labels, self.entries)
        return document(self.title.strip() or Collection.title, author, items)


def _numbered(label: str, entry: Entry) -> str:
    """As in a paper, a table's caption stands above it, and a figure's below."""
    is_table, html = entry.item.kind == "Table", entry.item.html
    caption = (
        f'<figcaption class="caption{" above" * is_table}"><b>{label}.</b> '
        f"{escape(entry.caption.strip())}</figcaption>"
    )
    whole = " whole" * (html.count("<tr>") <= _PAGE_OF_ROWS)
    return f'<figure class="item{whole}">{caption + html if is_table else html + caption}</figure>'
