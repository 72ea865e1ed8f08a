"""Measure NDREG and its peers. Time only on an idle machine, and compare only within one run.

Each command prints Markdown, and writes it to --out with its plots and with its raw figures as JSON.
"""

import argparse
import json
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .commands import batch, compare, dense, kernel, matrices, paper, read, resolve, scale, solved, vertex
from .machine import describe_machine
from .options import UsageError
from .report import Report

COMMANDS = {
    module.__name__.rpartition(".")[2]: module
    for module in (compare, dense, solved, kernel, scale, paper, resolve, batch, vertex, read, matrices)
}
REDRAW = "Write the tables and plots of an earlier run again from its JSON file, without measuring."


def build_parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__, formatter_class=layout)
    subparsers = parser.add_subparsers(dest="command", required=True)

    def add_command(name: str, text: str) -> argparse.ArgumentParser:
        command = subparsers.add_parser(
            name, help=text.splitlines()[0], description=text, formatter_class=layout
        )
        command.add_argument(
            "--out", type=Path, default=Path("build/benchmarks"), help="where files go (%(default)s)"
        )
        return command

    for name, module in COMMANDS.items():
        command = add_command(name, module.__doc__ or "")
        command.add_argument("--name", default=name, help="the stem of the files' names (%(default)s)")
        module.add_arguments(command)
    add_command("redraw", REDRAW).add_argument("file", type=Path)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    parser = build_parser()
    args = parser.parse_args(argv)
    try:
        args.out.mkdir(parents=True, exist_ok=True)
        saved = args.file if args.command == "redraw" else _measure(args, f"{parser.prog} {shlex.join(argv)}")
        run = _load(saved)
    except (UsageError, OSError) as error:
        parser.error(str(error))
    report = Report(args.out, saved.stem)
    report.text(f"`{run['invocation']}`")
    report.text("\n".join(f"- {key}: {value}" for key, value in run["machine"].items()))
    COMMANDS[run["command"]].present(run["data"], report)
    print(report.save())
    return int(report.has_failed)


def _measure(args: argparse.Namespace, invocation: str) -> Path:
    data = COMMANDS[args.command].measure(args)
    run = {"command": args.command, "invocation": invocation, "machine": describe_machine(), "data": data}
    path: Path = args.out / f"{args.name}.json"
    path.write_text(json.dumps(run, indent=1))
    return path


def _load(path: Path) -> dict[str, Any]:
    try:
        run = json.loads(path.read_text())
    except ValueError:
        run = None
    if not isinstance(run, dict) or run.get("command") not in COMMANDS:
        raise UsageError(f"{path} is not the JSON file of a benchmark run")
    return run
