"""Writes telm/_keys.py, with a frozen dataclass for each part, and the lists that export those classes.

The text is laid out as `ruff format` would leave it.
"""

from __future__ import annotations

import json
import keyword
import re
import textwrap

from .schema import Key, Node, Part, Schema, is_variable_number, takes_units, target

#: The line length in ruff.toml.
_WIDTH = 120
#: A longer Literal gets a name of its own, which keeps the line of its field within the width.
_LONGEST_LITERAL = 80
#: The package exports a hand-written subclass of each of these, which fills in defaults that the file lacks.
_EXTENDED = {"Problem", "RayleighDamping"}
#: A hand-written class may stand for each of these: Loading for Component, and Quantity for Response.
_WITH_SHORTHAND = {"Component", "Response"}
#: A Python function may stand for each of these, and is then traced.
_WITH_FUNCTION = {"Formula", "Law"}

_HEAD = '''"""A class for each part of the problem file. Its fields are the part's keys, and None leaves a key out.

scripts/write-keys makes this file from `telm-analyze --schema`. Do not edit it: change the key in apps/problem.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from ._document import FilePath, Keys, Part, Shorthand
'''


def field_name(key: Key) -> str:
    """Returns the key's name as a Python identifier."""
    name = key.name.lstrip("$")
    return f"{name}_" if keyword.iskeyword(name) else name


class _Types:
    """Turns nodes into annotations, and collects the aliases that those use."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self.aliases = {"Number": "float | Random"}

    def of(self, node: Node, key: str) -> str:
        return " | ".join(dict.fromkeys(self._forms(node, key)))

    def _forms(self, node: Node, key: str) -> list[str]:
        if name := target(node):
            if name in _WITH_FUNCTION:
                return [name, *([] if name == "Formula" else ["Keys"]), "Callable[..., object]"]
            if self._schema.parts[name].is_union:
                return [name]
            return [name, f"Shorthand[{name}]", "Keys"] if name in _WITH_SHORTHAND else [name, "Keys"]
        if is_variable_number(node):
            return ["Number", "str"] if takes_units(node["anyOf"][0]) else ["Number"]
        if takes_units(node):
            return ["float", "str"]
        if "anyOf" in node:
            return [form for inner in node["anyOf"] for form in self._forms(inner, key)]
        if "enum" in node:
            return [self._literal(node, key)]
        if node["type"] == "array":
            return self._list(self._forms(node["items"], key))
        if node["type"] == "object":
            value = self.of(node["additionalProperties"], key)
            # An object of variable numbers is a sparse vector, whose keys are degrees of freedom.
            return [f"Mapping[int, {value}]", "Keys"] if value.startswith("Number") else [f"Mapping[str, {value}]"]
        if node.get("x-file"):
            return ["FilePath"]
        return [{"number": "float", "integer": "int", "boolean": "bool", "string": "str"}[node["type"]]]

    @staticmethod
    def _list(entry: list[str]) -> list[str]:
        """Returns the forms of a list. NumPy's arrays are no Sequence, so lists of numbers also take ArrayLike."""
        if set(entry) <= {"float", "ArrayLike"}:
            return ["ArrayLike"]
        others = " | ".join(dict.fromkeys(form for form in entry if form != "ArrayLike"))
        has_numbers = {"float", "Number", "ArrayLike"} & set(entry)
        return ["ArrayLike", f"Sequence[{others}]"] if has_numbers else [f"Sequence[{others}]"]

    def _literal(self, node: Node, key: str) -> str:
        words = [json.dumps(word) for word in node["enum"]]
        literal = f"Literal[{', '.join(words)}]"
        if len(literal) <= _LONGEST_LITERAL:
            return literal
        name = "Analysis" if self._schema.names_analyses(node) else key.title().replace("_", "")
        literal = "Literal[\n" + "".join(f"    {word},\n" for word in words) + "]"
        if name in self._schema.parts or self.aliases.setdefault(name, literal) != literal:
            raise ValueError(f"the choices of the key {key} need the name {name}, which is taken")
        return name


def _wrapped(markdown: str, first: str, later: str) -> list[str]:
    text = re.sub(r"\[([^][]+)\]\([^()]+\)", r"\1", markdown)
    return textwrap.wrap(text, _WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)


def _docstring(part: Part) -> list[str]:
    lines = _wrapped(part.help, '    """', "    ")
    if not part.keys and len(lines) == 1 and len(lines[0]) + 3 <= _WIDTH:
        return [f'{lines[0]}"""']
    if part.keys:
        lines += ["", "    Args:"]
    for key in part.keys:
        unit = f" Unit: {key.unit}." if key.unit else ""
        default = f" Default: {key.default}." if key.default else ""
        lines += _wrapped(f"{field_name(key)}: {key.help}{unit}{default}", " " * 8, " " * 12)
    return [*lines, '    """']


def _field(name: str, annotation: str, optional: str) -> str:
    line = f"    {name}: {annotation}{optional}"
    if len(line) <= _WIDTH or not optional:
        return line
    start = line.removesuffix("None")
    if len(start) < _WIDTH:
        return f"{start}(\n        None\n    )"
    return f"    {name}: (\n        {annotation} | None\n    ) = None"


def _class(part: Part, types: _Types) -> str:
    head = [f"class {part.name}({part.family.name if part.family else 'Part'}):", *_docstring(part)]
    if part.is_family:
        return "\n".join(head)
    settings = {
        "_tag": {part.tag_key: part.tag} if part.family else {},
        "_merged": [key.name for key in part.keys if "x-family" in key.node],
        "_renamed": {field_name(key): key.name for key in part.keys if field_name(key) != key.name},
    }
    body = [f"    {name} = {json.dumps(value)}" for name, value in settings.items() if value]
    for position, key in enumerate(part.keys):
        if position == part.positional > 0:
            body.append("    _: KW_ONLY")
        # Python lets no positional field without a default follow one with a default.
        follows_optional = position < part.positional and not all(one.is_required for one in part.keys[:position])
        optional = "" if key.is_required and not follows_optional else " | None = None"
        body.append(_field(field_name(key), types.of(key.node, key.name), optional))
    decorator = "@dataclass(frozen=True)" if part.positional else "@dataclass(frozen=True, kw_only=True)"
    return "\n".join([decorator, *head, "", *body])


def _union(part: Part, types: _Types) -> str:
    name, value = f"{part.name}: TypeAlias = ", types.of(part.node, part.name)
    inner = value if len(value) + 4 <= _WIDTH else "\n    | ".join(re.split(r" \| (?![^\[]*\])", value))
    line = name + value if len(name + value) <= _WIDTH else f"{name}(\n    {inner}\n)"
    return "\n".join([*_wrapped(part.help, "#: ", "#: "), line])


def module(schema: Schema) -> str:
    """Returns the text of telm/_keys.py. The aliases come last, since they are evaluated and name classes."""
    types = _Types(schema)
    classes = [_class(part, types) for part in schema.parts.values() if not part.is_union]
    unions = [_union(part, types) for part in schema.parts.values() if part.is_union]
    aliases = [f"{name}: TypeAlias = {value}" for name, value in types.aliases.items()]
    return "\n\n\n".join([_HEAD.rstrip(), *classes, "\n".join([*aliases, *unions])]) + "\n"


def _exported(schema: Schema) -> list[str]:
    names = (name for name, part in schema.parts.items() if not part.is_union and name not in _EXTENDED)
    return sorted(names, key=str.lower)


def imports(schema: Schema) -> str:
    """Returns the statement with which telm/__init__.py imports the classes."""
    return "from ._keys import (\n" + "".join(f"    {name},\n" for name in _exported(schema)) + ")\n\n"


def exports(schema: Schema) -> str:
    """Returns the statement that adds the classes to `telm.__all__`. Type checkers need the names spelt out."""
    return "__all__ += [\n" + "".join(f'    "{name}",\n' for name in _exported(schema)) + "]\n"
