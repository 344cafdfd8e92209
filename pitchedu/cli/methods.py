"""``pitchedu methods``: the methods, their settings and their availability."""

import argparse
import textwrap
from dataclasses import Field, fields
from typing import Any

from pitchedu.errors import check_choice
from pitchedu.methods.registry import METHODS

_INDENT = " " * (max(map(len, METHODS)) + 2)


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "methods",
        help="list the methods, their settings and their availability",
        description="List the methods, with the default of each setting. Change a setting with "
        "`pitchedu track --set NAME=VALUE`.",
    )
    parser.add_argument(
        "names", nargs="*", metavar="METHOD", help="show these only, with the values they allow"
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    for name in arguments.names:
        check_choice("method", name, METHODS)
    for name in arguments.names or METHODS:
        method = METHODS[name]
        status = "available" if method.available else "not installed"
        print(f"{name:{len(_INDENT)}}{method.title} ({method.citation}): {status}")
        if not method.available:
            print(f"{_INDENT}To get it: {method.install_hint}")
        defaults = method.settings
        pairs = {
            one: f"{one.name}={_show(getattr(defaults, one.name))}" for one in fields(defaults)
        }
        if arguments.names:
            width = max(map(len, pairs.values())) + 2
            for setting, pair in pairs.items():
                print(f"{_INDENT}{pair:{width}}{_allowed(setting)}".rstrip())
        else:
            lines = textwrap.wrap(" ".join(pairs.values()), 80, break_on_hyphens=False)
            print(textwrap.indent("\n".join(lines), _INDENT))
    return 0


def _show(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _allowed(setting: Field[Any]) -> str:
    if "limits" in setting.metadata:
        return "{:g} to {:g}".format(*setting.metadata["limits"])
    if isinstance(setting.default, bool):
        return "True or False"
    return " or ".join(setting.metadata.get("options", ()))
