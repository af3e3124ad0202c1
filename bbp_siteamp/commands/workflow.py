"""``workflow add`` and ``workflow run``."""

from __future__ import annotations

from argparse import Namespace

from ..workflows.convert import add_stage
from ..workflows.launcher import run_workflow
from ._flags import Command, Parser, Purpose, add_options, add_output, given_options, write_out


def _add_arguments(parser: Parser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    summary = "write a copy of a workflow with the site stage in it"
    add = actions.add_parser("add", help=summary, description=f"{summary.capitalize()}.")
    add.add_argument("workflow", metavar="IN.xml", help="a BBP workflow")
    add_output(add, "OUT.xml", "the new workflow")
    add.add_argument("--method", help="BBP's name for the method, if the workflow does not show it")
    add.add_argument("--velocity-model", metavar="NAME", help="likewise, for the velocity model")
    add_options(add, without=["sim_id"])

    # Nothing is a flag here, since all of it is BBP's to parse, --help included.
    summary = "pass all further arguments to BBP's run_bbp.py, with the stage known"
    run = actions.add_parser("run", help=summary, add_help=False, prefix_chars="\0")
    run.add_argument("arguments", nargs="*")


def _run(parsed: Namespace) -> int:
    if parsed.action == "run":
        return run_workflow(parsed.arguments)
    names = {"method": parsed.method, "velocity_model": parsed.velocity_model}
    changes = add_stage(parsed.workflow, parsed.output, given_options(parsed), **names)
    write_out("".join(f"{change}\n" for change in changes))
    return 0


COMMAND = Command(
    Purpose.CORRECT, "add the stage to a BBP workflow, or run one", _add_arguments, _run
)
