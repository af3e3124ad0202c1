"""A BBP workflow as XML that can be changed in one place and stay the same elsewhere."""

from __future__ import annotations

import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from xml.dom import minidom
from xml.parsers.expat import ErrorString, ExpatError
from xml.sax.saxutils import escape, quoteattr

from ..formats.text import read_lines
from ..values.errors import InputError, place

_MARK = " Edited by bbp-siteamp workflow add. "
SIGNATURE = f"<!--{_MARK}-->".encode()
_OURS = re.compile(f"<!--(?:{_MARK}| checksum [0-9a-f]+ )-->")

Keywords = dict[str, tuple[str, str]]
"""Each keyword's type and text."""


def _text(element: minidom.Element) -> str:
    return "".join(
        node.data for node in element.childNodes if isinstance(node, minidom.Text)
    ).strip()


@dataclass(frozen=True)
class Module:
    """One ``BBP_Module`` element."""

    element: minidom.Element

    def _texts(self, tag: str) -> list[str]:
        found = self.element.getElementsByTagName(tag)
        return ["" if e.getAttribute("type") == "NoneType" else _text(e) for e in found]

    @property
    def name(self) -> str:
        """The class that BBP calls."""
        return "".join(self._texts("name")[:1])

    @property
    def files(self) -> list[str]:
        """Its staged files."""
        return self._texts("file")

    @property
    def keywords(self) -> Keywords:
        """Its keyword arguments."""
        found = self.element.getElementsByTagName("keyword_argument")
        return {e.getAttribute("keyword"): (e.getAttribute("type"), _text(e)) for e in found}

    @property
    def arguments(self) -> list[str]:
        """Its positional arguments. None is an empty text."""
        return self._texts("argument")

    def argument(self, index: int) -> str:
        """One of them, or an empty text if it has too few."""
        return "".join(self.arguments[index:][:1])


class Workflow:
    """A workflow file, read."""

    def __init__(self, path: Path) -> None:
        text = "\n".join(read_lines(path))
        if "<!DOCTYPE" in text:
            raise InputError(f"{path}: has a DOCTYPE, which BBP's workflows never do. Remove it.")
        try:
            self._document = minidom.parseString(text)
        except ExpatError as error:
            raise InputError(
                f"{place(path, error.lineno)}: not well-formed XML ({ErrorString(error.code)}). "
                "Correct it, or have BBP write the workflow again."
            ) from None
        lists = self._document.getElementsByTagName("BBP_Modules")
        if len(lists) != 1:
            raise InputError(
                f"{path}: not a BBP workflow, which has one BBP_Modules element. Give a file that "
                "'run_bbp.py -g' wrote."
            )
        self._list = lists[0]

    def modules(self, *names: str) -> list[Module]:
        """The stages with any of these names, or all of them, in order."""
        found = (
            Module(node) for node in self._list.childNodes if isinstance(node, minidom.Element)
        )
        return [module for module in found if not names or module.name in names]

    def remove(self, module: Module) -> None:
        """Take a stage out."""
        _detach(module.element)

    def insert(
        self, after: Module, name: str, files: Sequence[str], arguments: Sequence[str]
    ) -> Module:
        """Add a stage whose arguments are all text."""
        lines = [
            f"<name>{name}</name>",
            *_nested("staged_files", [f"<file>{escape(file)}</file>" for file in files]),
            *_nested(
                "arguments", [f'<argument type="str">{escape(a)}</argument>' for a in arguments]
            ),
        ]
        return Module(self._add_after(after.element, _nested("BBP_Module", lines)))

    def set_argument(self, module: Module, index: int, kind: str, text: str) -> None:
        """Replace one of a stage's positional arguments."""
        old = module.element.getElementsByTagName("argument")[index]
        self._add_after(old, [f"<argument type={quoteattr(kind)}>{escape(text)}</argument>"])
        _detach(old)

    def unstage(self, module: Module, name: str) -> None:
        """Take a file of this name off a stage's staged files."""
        for file in list(module.element.getElementsByTagName("file")):
            if PurePosixPath(_text(file)).name == name:
                _detach(file)

    def set_keywords(self, module: Module, keywords: Mapping[str, tuple[str, str]]) -> None:
        """Replace a stage's keyword arguments."""
        for old in list(module.element.getElementsByTagName("keyword_arguments")):
            _detach(old)
        lines = [
            f"<keyword_argument keyword={quoteattr(name)} type={quoteattr(kind)}>{escape(text)}"
            "</keyword_argument>"
            for name, (kind, text) in keywords.items()
        ]
        if lines:
            last = [n for n in module.element.childNodes if isinstance(n, minidom.Element)][-1]
            self._add_after(last, _nested("keyword_arguments", lines))

    def _add_after(self, sibling: minidom.Element, lines: Sequence[str]) -> minidom.Element:
        gap, parent = _gap_before(sibling), sibling.parentNode
        margin = "\n" + (gap.data.rpartition("\n")[2] if gap else "")
        parsed = minidom.parseString(margin.join(lines)).documentElement
        assert isinstance(parent, minidom.Element)
        assert parsed is not None
        element = self._document.importNode(parsed, deep=True)
        parent.replaceChild(element, sibling)
        parent.insertBefore(sibling, element)
        parent.insertBefore(self._document.createTextNode(margin), element)
        return element

    def to_bytes(self) -> bytes:
        """The document, under our signature and a checksum of the rest."""
        nodes = (node.toxml() for node in self._document.childNodes)
        body = "".join(f"{node}\n" for node in nodes if not _OURS.fullmatch(node)).encode()
        return _opening(body) + body


def _opening(body: bytes) -> bytes:
    declaration = b'<?xml version="1.0" encoding="utf-8"?>'
    return b"%s\n%s\n<!-- checksum %08x -->\n" % (declaration, SIGNATURE, zlib.crc32(body))


def was_edited(data: bytes) -> bool:
    """Whether a workflow that we wrote has changed since. The first release's cannot tell."""
    body = data[len(_opening(b"")) :]
    return b"<!-- checksum " in data[:300] and data != _opening(body) + body


def _nested(tag: str, lines: Sequence[str]) -> list[str]:
    return [f"<{tag}>", *(f"\t{line}" for line in lines), f"</{tag}>"]


def _gap_before(element: minidom.Element) -> minidom.Text | None:
    node = element.previousSibling
    return node if isinstance(node, minidom.Text) and node.data.isspace() else None


def _detach(element: minidom.Element) -> None:
    parent = element.parentNode
    assert isinstance(parent, minidom.Element)
    if gap := _gap_before(element):
        parent.removeChild(gap)
    parent.removeChild(element)
