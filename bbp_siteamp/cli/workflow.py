"""The commands for BBP workflows."""

from __future__ import annotations

from argparse import Namespace

from .arguments import Commands, add_command, add_options, add_output, given_options


def add_commands(commands: Commands) -> None:
    """Add ``workflow add`` and ``workflow run``."""
    group = commands.add_parser("workflow", help="add the stage to a BBP workflow, or run one")
    actions = group.add_subparsers(metavar="ACTION", required=True)
    parser = add_command(
        actions, "add", "write a copy of a workflow with the site stage in it", _add
    )
    parser.add_argument("workflow", metavar="IN.xml", help="a BBP workflow")
    add_output(parser, "OUT.xml", "the new workflow")
    parser.add_argument(
        "--method", help="BBP's name for the method, if the workflow does not show it"
    )
    parser.add_argument("--velocity-model", metavar="NAME", help="likewise, for the velocity model")
    add_options(parser, ("files", "site", "validation", "run", "resume"), without=["sim_id"])
    actions.add_parser(
        "run", help="pass all further arguments to BBP's run_bbp.py, with the stage known"
    )


def _add(parsed: Namespace) -> int:
    from ..stage.convert import add_stage

    names = {"method": parsed.method, "velocity_model": parsed.velocity_model}
    print(*add_stage(parsed.workflow, parsed.output, given_options(parsed), **names), sep="\n")
    return 0


def run(arguments: list[str]) -> int:
    """Carry out ``workflow run``."""
    from ..stage.launcher import run_workflow

    return run_workflow(arguments)
