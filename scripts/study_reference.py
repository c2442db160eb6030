"""Prints docs/study.md from the models' own descriptions: make reference"""

import json
from collections import deque

from relpipe.study.schema import schema_text
from relpipe.study.yaml_text import MAX_BYTES, MAX_DEPTH, MAX_VALUES

INTRODUCTION = f"""\
# The study file

A study is one YAML file, saved as UTF-8. [configs/plant.yaml](../configs/plant.yaml) uses most of
what follows. This page is made from the code by `make reference`; `relpipe schema` prints the same
as a JSON schema, which `relpipe init` links so that an editor completes the keys.

- Paths are relative to the study file.
- A duration carries its unit: `30 min`, `8 h`, `412 d`, `2 weeks`, `36 months`, `8 years`. A month
  is 730.5 h and a year 8,766 h. A bare number is refused.
- Ids and tags stay as typed: `0010` is not 8, and `NO` is not false.
- An unknown key, a repeated key or an undefined name is an error. `relpipe check` lists all errors
  with their lines, and exits with status 2.
- `defaults` are merged into each item key by key. `null` in an item removes a default, such as
  `interval: null`. An item that names another life model takes none of the default's parameters.
- Anchors (`&name`), aliases (`*name`) and `<<` work. A study may have {MAX_BYTES // 10**6} MB,
  {MAX_DEPTH} levels and {MAX_VALUES:,} values with its aliases expanded.
"""
_WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false"}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


class Reference:
    """One table for each mapping, under the first path of keys that leads to it."""

    def __init__(self, schema):
        self.definitions = schema["$defs"]
        self.headings = {}
        self.waiting = deque([("The top level", "", schema)])

    def text(self):
        parts = [INTRODUCTION]
        while self.waiting:
            heading, path, model = self.waiting.popleft()
            later, self.waiting = self.waiting, deque()
            rows = [self.row(model, path, key) for key in model["properties"]]
            self.waiting += later
            summary = model.get("description", "").partition("\n")[0]
            table = "\n".join(["| Key | Value | Meaning |", "| --- | --- | --- |", *rows])
            level = "###" if path.count(".") > path.startswith(("history", "equipment")) else "##"
            parts.append(f"{level} {heading}\n\n{summary}\n\n{table}\n")
        return "\n".join(parts)

    def row(self, model, path, key):
        field = model["properties"][key]
        if "$defs/Condition" in json.dumps(field):
            condition = self.link("Condition", "history.condition")
            value = f"captions, each with values or a {condition}; a list gives alternatives"
        else:
            value = self.kind(field, f"{path}.{key}".lstrip("."))
        default = field.get("default")
        if key in model.get("required", ()):
            value += "; required"
        elif default not in (None, [], {}, "") and not isinstance(default, dict | list):
            unit = " h" if "duration" in value or key == "unit" else ""
            shown = f"{default:g}" if isinstance(default, float) else json.dumps(default).strip('"')
            value += f"; default `{shown}{unit}`"
        meaning = field.get("description", "").replace("|", "\\|").replace("<", "\\<")
        return f"| `{key}` | {value} | {meaning.replace('*', chr(92) + '*')} |"

    def kind(self, field, path):
        if "$ref" in field:
            return self.link(field["$ref"].rpartition("/")[2], path)
        if options := field.get("anyOf") or field.get("oneOf"):
            kinds = (self.kind(each, path) for each in options if each.get("type") != "null")
            return " or ".join(dict.fromkeys(kinds))
        if "enum" in field or "const" in field:
            return ", ".join(f"`{word}`" for word in field.get("enum") or [field["const"]])
        if "pattern" in field:
            return "duration" if "A-Za-z" in field["pattern"] else "date"
        kind = field.get("type", "string")
        if kind == "array":
            member = field.get("items") or field["prefixItems"][0]
            return f"list of {self.nested(member, path)}"
        if kind == "object":
            member = field.get("additionalProperties")
            return f"names, each with {self.nested(member, f'{path}.NAME')}"
        bounds = ", ".join(
            f"{sign} {field[key]:,}" for key, sign in _BOUNDS.items() if key in field
        )
        return f"{_WORDS.get(kind, kind) if isinstance(kind, str) else 'text'} {bounds}".strip()

    def nested(self, field, path):
        kind = self.kind(field, path) if isinstance(field, dict) else "a value"
        return f"({kind})" if " or " in kind else kind

    def link(self, name, path):
        model = self.definitions[name]
        if "properties" not in model:
            return self.kind(model, path)
        if name not in self.headings:
            path = path.replace("defaults", "equipment.NAME")
            variant = model["properties"].get("kind", {}).get("const")
            path = f"{path}.{variant}" if variant else path
            taken = path in self.headings.values()
            self.headings[name] = f"{path}.{name.lower()}" if taken else path
            self.waiting.append((self.headings[name], path, model))
        heading = self.headings[name]
        label = heading.removesuffix(".NAME").rpartition(".")[2]
        return f"[{label}](#{heading.replace('.', '').lower()})"


if __name__ == "__main__":
    print(Reference(json.loads(schema_text())).text(), end="")
