"""The report as one self-contained HTML page."""

import base64
import re
import traceback
from collections.abc import Callable, Iterable, Mapping, Sized
from dataclasses import dataclass
from typing import Any

import jinja2
from jinja2.runtime import Context
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup
from pydantic import BaseModel

from relpipe import display
from relpipe.errors import InputError
from relpipe.records.base import plain
from relpipe.records.run import Stamp
from relpipe.report.data import ReportData
from relpipe.report.template_cache import template_cache
from relpipe.report.views.chapters import Chapters
from relpipe.report.views.parts import Cut
from relpipe.study.base import suggest
from relpipe.text import counted, slug

_BUILT_IN = jinja2.PackageLoader("relpipe.report")
_IMAGES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg"}


@dataclass(frozen=True)
class Drawing:
    """A rendered chart."""

    svg: str
    caption: str
    wide: bool


class _Sandbox(SandboxedEnvironment):
    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        # Pydantic's own methods can open files and unpickle.
        if isinstance(obj, BaseModel) and hasattr(BaseModel, attr):
            return False
        return super().is_safe_attribute(obj, attr, value)


def render_html(
    data: ReportData,
    drawings: Mapping[str, Drawing],
    stamp: Stamp,
    software: Mapping[str, str],
    overrides: Mapping[str, str],
    logo: str | None,
) -> str:
    """The page. `overrides` are the study's own templates, by the name that they replace."""
    environment = _environment(overrides)
    environment.globals.update(data=data, study=data.study, view=Chapters(data))
    environment.globals.update(drawings=drawings, stamp=stamp, software=software, logo=logo)
    environment.globals["inputs"] = Cut(sorted(stamp.inputs.items(), reverse=True), 20)
    if overrides:  # the built-in templates have only the views
        environment.globals.update(results=plain(data.results))
    try:
        # A study's own macros.html may lack a macro that the built-in chapters call.
        for name in ["relpipe/macros.html", "macros.html"][: 1 + ("macros.html" in overrides)]:
            macros = vars(environment.get_template(name).module)
            environment.globals.update({k: v for k, v in macros.items() if not k.startswith("_")})
        return environment.get_template("report.html").render()
    except Exception as error:
        if not overrides:
            raise
        raise InputError(f"report.templates: {_place(error)}{error}") from error


def image_url(name: str, content: bytes) -> str:
    """An image as a data URL. In an <img>, an SVG can run no script and fetch nothing."""
    kind = next((kind for start, kind in _IMAGES.items() if content.startswith(start)), None)
    if kind is None and b"<svg" not in content[:4096]:
        raise InputError(f"report.logo: '{name}' is not a PNG, JPEG or SVG image")
    return f"data:{kind or 'image/svg+xml'};base64,{base64.b64encode(content).decode()}"


def _environment(overrides: Mapping[str, str]) -> jinja2.Environment:
    names = _BUILT_IN.list_templates()
    for name in overrides:
        if name not in names and not any(name in text for text in overrides.values()):
            raise InputError(
                f"report.templates: '{name}' replaces no template{suggest(name, names)}"
            )
    environment = _Sandbox(
        loader=jinja2.ChoiceLoader(
            [
                jinja2.FunctionLoader(
                    lambda name: (overrides[name], name, None) if name in overrides else None
                ),
                jinja2.PrefixLoader({"relpipe": _BUILT_IN}),
                _BUILT_IN,
            ]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        bytecode_cache=template_cache(),
    )
    environment.tests.update(several=lambda n: (len(n) if isinstance(n, Sized) else n) > 1)
    environment.filters.update(
        points=lambda share, digits=3: display.number(100 * share, digits),
        number=display.number,
        count=display.count,
        percent=display.percent,
        span=display.span,
        hours=lambda hours, digits=3: display.duration(hours, "h", digits),
        **{name: _of_data(name) for name in ("duration", "durations", "money", "amounts", "name")},
        drawn=_drawn,
        bare_amount=_bare_amount,
        bare_amounts=lambda ends: display.span(ends, _bare_amount),
        yearly=display.yearly,
        counted=counted,
        p_value=lambda p: "p < 0.001" if p < 0.001 else f"p = {display.number(p, 2)}",
        slug=slug,
        headings=_headings,
    )
    return environment


def _of_data(method: str) -> Callable[..., str]:
    """A method of `ReportData` as a filter, in the form whose results Jinja never compiles in.

    On an item's pages, it is that of the item's `own_data`.
    """

    @jinja2.pass_context
    def call(context: Context, *given: Any, **named: Any) -> str:
        data = context.get("own_data") or context.environment.globals["data"]
        return str(getattr(data, method)(*given, **named))

    return call


@jinja2.pass_context
def _drawn(context: Context, names: Iterable[str]) -> list[str]:
    return [name for name in names if name in context["drawings"]]


def _bare_amount(amount: float | None) -> str:
    """An amount for a column whose heading names the currency."""
    return display.money(amount, digits=2)


def _headings(page: Markup) -> list[tuple[str, str, str]]:
    """The level, anchor and text of each chapter, and of each item's pages."""
    found = re.findall(r'<h(2|3(?= id="item-)) id="([^"]+)"[^>]*>(.*?)</h[23]>', page, re.DOTALL)
    return [(level, anchor, Markup(text).striptags()) for level, anchor, text in found]


def _place(error: Exception) -> str:
    """The template and line at which rendering stopped."""
    frames = traceback.extract_tb(error.__traceback__)
    inside = [frame for frame in frames if frame.filename.endswith((".html", ".css", ".js"))]
    if not inside:
        return ""
    return f"{inside[-1].filename.rpartition('templates/')[2]}, line {inside[-1].lineno}: "
