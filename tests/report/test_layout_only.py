"""The built-in templates lay out typed views, and decide nothing."""

import ast

import jinja2
import pytest
from jinja2 import nodes

from tests.support import ROOT

TEMPLATES = ROOT / "relpipe/report/templates"
DECIDING = {"selectattr", "rejectattr", "select", "reject", "sort", "min", "max", "sum", "map"}
DECIDING |= {"groupby", "unique"}
ARITHMETIC = (nodes.Add, nodes.Sub, nodes.Mul, nodes.Div, nodes.FloorDiv, nodes.Pow)
OF_JINJA = {"last", "first", "index", "index0", "revindex", "length", "items", "keys", "values"}
OF_JINJA |= {"relpipe"}  # a key of the software's versions


def declared_names():
    """Every field, property, method and attribute of the views, records and study."""
    names = set(OF_JINJA)
    for package in ("report", "records", "study"):
        for path in (ROOT / "relpipe" / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.ClassDef):
                    names |= {n.name for n in node.body if isinstance(n, ast.FunctionDef)}
                    names |= {n.target.id for n in node.body if isinstance(n, ast.AnnAssign)}
                elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                    names.add(node.attr)
    return names


NAMES = declared_names()


def faults(text):
    for node in jinja2.Environment().parse(text).find_all(nodes.Node):
        if isinstance(node, nodes.Filter) and node.name in DECIDING:
            yield f"line {node.lineno} chooses with {node.name}"
        elif isinstance(node, nodes.Operand) and node.op in ("lt", "lteq", "gt", "gteq"):
            yield f"line {node.lineno} holds a threshold"
        elif isinstance(node, ARITHMETIC):
            yield f"line {node.lineno} calculates"
        elif isinstance(node, nodes.Name) and node.name in ("results", "namespace"):
            yield f"line {node.lineno} uses {node.name}"
        elif isinstance(node, nodes.Getattr) and node.attr not in NAMES - {"find", "read"}:
            yield f"line {node.lineno} reads {node.attr}, which no view or record offers"
        elif isinstance(node, nodes.Getitem) and isinstance(getattr(node.arg, "value", 0), str):
            yield f"line {node.lineno} reads by string"


@pytest.mark.parametrize("path", sorted(TEMPLATES.rglob("*.html")), ids=lambda path: path.name)
def test_a_template_only_lays_out(path):
    assert list(faults(path.read_text("utf-8"))) == []


@pytest.mark.parametrize(
    "text",
    [
        "{{ view.decision.changes|selectattr('change') }}",
        "{{ line.units > 1 }}",
        "{{ 2 * line.units }}",
        "{{ results.plan }}",
        "{% if false %}{{ line.saving_per_yaer }}{% endif %}",
        "{{ line['units'] }}",
    ],
)
def test_each_kind_of_deciding_is_noticed(text):
    assert len(list(faults(text))) == 1
