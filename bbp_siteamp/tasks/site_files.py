"""A station's two output files, and the checksums by which ``--resume`` knows them."""

from __future__ import annotations

import hashlib
import re
import zlib
from contextlib import suppress
from pathlib import Path

from ..amplification.site_filter import SiteFilter
from ..formats.motions.bbp import SIGNATURE, UNITS, format_samples
from ..formats.motions.bbp_header import CHECKSUMS, format_header
from ..formats.output import carries, remove, write_file
from ..values.errors import OutputError
from ..values.motion import Motion

SUFFIXES = {"acceleration": ".acc.bbp", "velocity": ".vel.bbp"}

_LINE = re.compile(
    rb"# %s input=(\w+) file=([0-9a-f]{8}) pga_out_g=([\d.e+-]+)" % CHECKSUMS.encode()
)


def paths(stem: str) -> list[Path]:
    """The acceleration and the velocity file."""
    return [Path(stem + suffix) for suffix in SUFFIXES.values()]


def fingerprint(site_filter: SiteFilter) -> str:
    """A digest of all that decides the output: the samples, the header, the factors and options."""
    rock = site_filter.rock
    described = (site_filter.header_line, rock.dt, rock.start_time, rock.components, rock.comments)
    digest = hashlib.sha256(ascii(described).encode())
    digest.update(rock.acceleration.data)
    for _, curve in site_filter.curves:
        digest.update(curve.frequencies.tobytes() + curve.log_factor.tobytes())
    return digest.hexdigest()[:24]


def write(stem: str, motion: Motion, made_from: str, pga_out: float) -> None:
    """Write both files. At no moment does a new one stand beside an old one."""
    files = paths(stem)
    remove(files[1])
    for path, quantity in zip(files, SUFFIXES, strict=True):
        header = format_header(motion.comments, motion.components, UNITS[quantity])
        rows = format_samples(motion, quantity)
        check = zlib.crc32(rows, zlib.crc32(header))
        line = f"\n# {CHECKSUMS} input={made_from} file={check:08x} pga_out_g={pga_out!r}\n"
        write_file(path, header.replace(b"\n", line.encode(), 1), rows)
        del rows  # before the next file's are made


def finished(stem: str, made_from: str) -> float | None:
    """The site PGA in g if both files are intact and have this fingerprint, and else None."""
    pga_out = None
    for path in paths(stem):
        try:
            first, line, rest = path.read_bytes().split(b"\n", 2)
            match = _LINE.fullmatch(line)
            check = zlib.crc32(rest, zlib.crc32(first + b"\n"))
            if not match or match[1].decode() != made_from or int(match[2], 16) != check:
                return None
            pga_out = float(match[3])
        except (OSError, ValueError):
            return None
    return pga_out


def discard(stem: str) -> str:
    """Remove a failed station's older files. Returns a remark if one has to stay."""
    for path in paths(stem):
        with suppress(OutputError):
            if carries(path, SIGNATURE):
                remove(path)
    left = [path.name for path in paths(stem) if carries(path, SIGNATURE)]
    return f" The older {' and '.join(left)} could not be removed; do not use." if left else ""
