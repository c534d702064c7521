"""The parts of the manual's reference that are made from the code, as Markdown.

The pages call these functions from comments, and `make reference` has cog write in what they print.
A docstring describes each argument at its end, in an entry `name: description`.
"""

import inspect
import json
import re
from collections.abc import Callable, Iterable
from importlib.metadata import distribution
from typing import Any, get_type_hints

from spacy.language import Language
from spacy.tokens.underscore import Underscore
from typer.main import get_command

from spacy_nonproj import api
from spacy_nonproj.cli.commands import COMMANDS, TAKE_OVERRIDES, make_app
from spacy_nonproj.pipeline.component import NonprojParser

ENTRY = re.compile(r"^(\w+(?:, \w+)*): ", re.MULTILINE)
# spaCy passes these to every factory, so they are not settings.
GIVEN_BY_SPACY = ("nlp", "name")
NOT_FOR_CONFIGS = ("spacy_factories", "spacy_cli")


def _table(header: list[str], rows: Iterable[list[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |")
    print()


def _describe(function: Callable) -> tuple[str, dict[str, str]]:
    """Return a docstring's text, and what its entries say about each argument."""
    text, *entries = ENTRY.split(inspect.getdoc(function) or "")
    described = {}
    for names, description in zip(entries[::2], entries[1::2]):
        line = " ".join(description.split())
        described |= dict.fromkeys(names.split(", "), line[0].upper() + line[1:])
    return text.strip(), described


def _signature(function: Callable) -> str:
    """Return the arguments as a caller writes them, without their types."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def _function(function: Callable, owner: str = "") -> None:
    text, described = _describe(function)
    name = function.__name__
    if inspect.isclass(function):
        print(f"### `{name}`\n\nA `{function.__base__.__name__}`. {text}\n")
        return
    print(f"### `{name}`\n\n`{owner}{name}{_signature(function)}`\n\n{text}\n")
    if unknown := described.keys() - inspect.signature(function).parameters.keys():
        raise ValueError(f"{name} describes arguments that it does not have: {unknown}")
    if described:
        _table(["argument", "description"], ([f"`{k}`", v] for k, v in described.items()))


def functions() -> None:
    """Print all that `spacy_nonproj.api` exports."""
    for name in sorted(api.__all__, key=lambda name: (name[0].isupper(), name)):
        _function(getattr(api, name))


def parser_methods(*names: str) -> None:
    for name in names:
        _function(getattr(NonprojParser, name), "parser.")


def token_extensions(**others: str) -> None:
    """Print the extensions. `others` describes those that hold a value, and are not computed."""
    rows = [
        [f"`{name}`", others.get(name) or _describe(getter)[0]]
        for name, (_, _, getter, _) in Underscore.token_extensions.items()
    ]
    _table(["`Token._.`", "description"], rows)


def _settings(function: Callable, defaults: dict[str, Any], given: Iterable[str] = ()) -> None:
    """Print a registered function as a config sees it. Each argument must be described."""
    text, described = _describe(function)
    print(f"{text}\n")
    rows = []
    for name, parameter in inspect.signature(function).parameters.items():
        if name in given:
            continue
        default = defaults.get(name, parameter.default)
        if default is parameter.empty:
            shown = "required"
        elif isinstance(default, dict) and default:
            shown = next(f"`{value}`" for key, value in default.items() if key.startswith("@"))
        else:
            shown = f"`{json.dumps(default)}`"
        rows.append([f"`{name}`", shown, described[name]])
    if rows:
        _table(["setting", "default", "description"], rows)


def component(name: str) -> None:
    """Print a component's settings."""
    factory = distribution("spacy-nonproj").entry_points[name].load()
    _settings(factory, Language.get_factory_meta(name).default_config or {}, GIVEN_BY_SPACY)


def registered_functions() -> None:
    """Print each function that a config can name, under the name of its registry."""
    points = distribution("spacy-nonproj").entry_points
    for group in sorted(points.groups.difference(NOT_FOR_CONFIGS)):
        print(f"## `@{group.partition('_')[2]}`\n")
        for point in points.select(group=group):
            print(f"### `{point.name}`\n")
            _settings(point.load(), {})


def _command(name: str) -> Any:
    return get_command(make_app()).commands[name]


def commands() -> None:
    """Print the list of commands, with links to their pages."""
    rows = ([f"[`{name}`]({name}.md)", _command(name).short_help] for name in COMMANDS)
    _table(["command", "what it does"], rows)


def usage(name: str) -> None:
    """Print what a command does, and how it is called."""
    command = _command(name)
    words = ["spacy nonproj", name]
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            words.append(parameter.metavar if parameter.required else f"[{parameter.metavar}]")
        elif parameter.required:
            words.append(_option(command, parameter))
    words.append("[OPTIONS] [OVERRIDES]" if name in TAKE_OVERRIDES else "[OPTIONS]")
    print(f"{_with_code(command.help)}\n\n`{' '.join(words)}`")


def options(name: str) -> None:
    """Print a command's arguments and options."""
    command = _command(name)
    rows = []
    for parameter in command.params:
        is_argument = parameter.param_type_name == "argument"
        written = parameter.metavar if is_argument else _option(command, parameter)
        short = "".join(f", `{flag}`" for flag in parameter.opts[1:])
        default = f" Default: `{parameter.default}`." if parameter.default else ""
        rows.append([f"`{written}`{short}", _with_code(parameter.help) + default])
    _table(["argument", "description"], rows)


def _option(command: Any, parameter: Any) -> str:
    """Return an option's flag, with a name for its value if it takes one."""
    if parameter.is_flag:
        return parameter.opts[0]
    annotation = str(get_type_hints(inspect.unwrap(command.callback))[parameter.name])
    kind = "PATH" if "Path" in annotation else "N" if "int" in annotation else "NAME"
    return f"{parameter.opts[0]} {parameter.metavar or kind}"


def _with_code(text: str) -> str:
    """Mark the flags in a help text as code."""
    return re.sub(r"(`.*?`)|--[\w.-]*\w", lambda m: m[1] or f"`{m[0]}`", inspect.cleandoc(text))
