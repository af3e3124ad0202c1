"""What the name of a motion's file says, apart from its station."""

from __future__ import annotations

import re
from typing import NamedTuple

BBP_PEER = re.compile(r"(.+?)(?:\.peer)?_([nez])\.acc(?:\.gz)?", re.IGNORECASE)
"""How BBP's validation packages name a recording's components."""

_CHANNEL = r"[bcdehs][hnlg][enz123]"
_JOINED = rf"\d{{3}}|up|dwn|[ns]\d\d[ew]|{_CHANNEL}"
_APART = rf"{_JOINED}|\d\d?|[nezvxylt]|[hlt][12]|n-?s|e-?w|u-?d|dn|down|north|east|ver(?:t|tical)?"
_CODE = {
    False: re.compile(rf"(.+?)[-_. ]+({_APART})", re.IGNORECASE),
    True: re.compile(rf"(.+?)(?:[-_. ]+({_APART})|({_JOINED}))", re.IGNORECASE),
}
_CHANNEL_WORD = re.compile(rf"(?<![a-z\d])(?={_CHANNEL}(?![a-z\d]))(..).")
_KNET = re.compile(r"(.+?)(?:\d{10})?\.(ns|ew|ud)([12]?)", re.IGNORECASE)
_NO_MOTION = re.compile(r"\.(?:dt2|dis|dis\.\w+|(?:sa|sd|psv)\.asc)$|-[hl]f\.(?:\w+\.)?bbp$")
_VELOCITY = re.compile(r"\.(?:vt2|vel|vel\.\w+)$")


class FileName(NamedTuple):
    """A name, taken apart.

    Attributes:
        stem: Without its extension.
        body: The start of the stem, up to any code of a component.
        code: That azimuth or channel.
        record: What the files of one record share.
        rank: Of a station's files, those of the lowest rank are taken. None is no use at all.
    """

    stem: str
    body: str
    code: str
    record: str
    rank: int | None


def unpacked_name(name: str) -> str:
    """A name without ``.gz``."""
    return name[:-3] if name.lower().endswith(".gz") else name


def extension(name: str) -> str:
    """In lower case, and without the dot."""
    return unpacked_name(name).lower().rpartition(".")[2]


def take_apart(name: str) -> FileName:
    """Interpret a file's name.

    >>> take_apart("RSN763_LOMAP_GIL067.AT2")[1:4]
    ('RSN763_LOMAP_GIL', '067', 'rsn763_lomap_gil.at2')
    """
    if match := BBP_PEER.fullmatch(name):
        return FileName(match[1], match[1], match[2], "", -1)
    name, ending = unpacked_name(name), extension(name)
    if match := _KNET.fullmatch(name):  # KiK-net's first sensor is down a borehole.
        record = name.rpartition(".")[0] + match[3]
        return FileName(match[1], match[1], match[2], record, int(match[3] == "1"))
    stem = name if re.fullmatch(_CHANNEL, ending) else name.rpartition(".")[0] or name
    # Only PEER runs the code into the station's name. Elsewhere that would be another station.
    match = _CODE[ending in ("at2", "vt2")].fullmatch(stem)
    body, code = (match[1], match[match.lastindex or 2]) if match else (stem, "")
    record = _CHANNEL_WORD.sub(r"\1", body.lower()) + name[len(stem) :].lower()
    rank = None if _NO_MOTION.search(name.lower()) else int(bool(_VELOCITY.search(name.lower())))
    return FileName(stem, body, code, record, rank)
