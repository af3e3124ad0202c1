"""The command line: it turns arguments into settings, calls a run, and picks the exit code."""

from __future__ import annotations

import logging
import os
import sys

from .._version import VERSION
from ..values.errors import SiteampError
from . import models, motions, records, workflow
from .arguments import Parser

_INTERRUPTED, _BROKEN_PIPE = 130, 141


class _Messages(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        clear = "\r\033[K" if sys.stderr.isatty() else ""  # a progress bar may be on the line
        level = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        return clear + level + record.getMessage()


def build_parser() -> Parser:
    """The parser of every command."""
    parser = Parser(
        prog="bbp-siteamp",
        description="Fourier-amplitude site response for the SCEC Broadband Platform.",
        epilog="Exit codes: 0, all was done; 1, some of it failed; 2, nothing was done.",
    )
    parser.add_argument("--version", action="version", version=f"bbp-siteamp {VERSION}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in (motions, models, workflow, records):
        module.add_commands(commands)
    return parser


def run(arguments: list[str]) -> int:
    """Run a command line."""
    log, handler = logging.getLogger("bbp_siteamp"), logging.StreamHandler()
    handler.setFormatter(_Messages())
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        if arguments[:2] == ["workflow", "run"]:
            return workflow.run(arguments[2:])  # the rest is BBP's to parse, --help included
        parsed = build_parser().parse_args(arguments)
        code: int = parsed.command(parsed)
        sys.stdout.flush()
        return code
    except SiteampError as error:
        log.error("%s", error)
        return 1 if error.partial else 2
    except KeyboardInterrupt:
        log.error("interrupted. The files that are there are whole; run again to finish.")
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
