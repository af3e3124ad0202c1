"""A station's output files, and the checksums by which ``--resume`` knows them."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..amplification.site_filter import SiteFilter
from ..formats.motions import peer
from ..formats.motions.bbp import UNITS, format_samples
from ..formats.motions.bbp_header import format_header
from ..formats.motions.seal import motion_checksum, read_seal, sealed_header
from ..formats.output import head, together
from ..values.motion import Motion

SUFFIXES = {"acceleration": ".acc.bbp", "velocity": ".vel.bbp"}


def paths(stem: str) -> list[Path]:
    """The acceleration and the velocity file."""
    return [Path(stem + suffix) for suffix in SUFFIXES.values()]


def origin(site_filter: SiteFilter, settings: str) -> dict[str, str]:
    """Checksums of all that decides the output, of the rock motion, and of the run's settings."""
    rock = site_filter.rock
    described = rock.dt, rock.start_time, rock.start_velocity, rock.components, rock.comments
    digest = hashlib.sha256(ascii((site_filter.header_line, described)).encode())
    digest.update(rock.acceleration.data)
    for _, curve in site_filter.curves:
        digest.update(curve.frequencies.tobytes() + curve.log_factor.tobytes())
    return {"input": digest.hexdigest()[:24], "rock": motion_checksum(rock), "settings": settings}


def at2_paths(stem: str, codes: Iterable[str]) -> list[Path]:
    """A PEER file for each of these components."""
    return [Path(f"{stem}_{code}.AT2") for code in codes]


def write(files: Sequence[Path], motion: Motion, made_from: dict[str, str], pga_out: float) -> None:
    """Write all of a station's files, as their names say, or none."""
    seal = made_from | {"pga_out_g": repr(pga_out)}
    with together(files) as parts:
        if files[0].suffix == ".AT2":
            title = files[0].stem.rpartition("_")[0]
            for part, content in zip(parts, peer.format_files(motion, title, seal), strict=True):
                part.write_bytes(content)
            return
        for part, quantity in zip(parts, SUFFIXES, strict=True):
            header = format_header(motion.comments, motion.components, UNITS[quantity])
            rows = format_samples(motion, quantity)
            with open(part, "xb") as file:
                file.write(sealed_header(header, rows, seal))
                file.write(rows)
            del rows  # before the next file's are made


def finished(files: Sequence[Path], made_from: dict[str, str]) -> float | None:
    """The site PGA in g if all files have this origin, and else None.

    That they are whole was verified when their folder was taken over.
    """
    seals = [read_seal(head(path)) for path in files]
    try:
        same = all(made_from.items() <= seal.items() for seal in seals)
        return float(seals[0]["pga_out_g"]) if same else None
    except (KeyError, ValueError):
        return None
