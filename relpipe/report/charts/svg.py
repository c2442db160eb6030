"""A matplotlib renderer that writes few and plain SVG nodes: browser and PDF pay by the node."""

from collections.abc import Iterable
from functools import cache
from html import escape
from pathlib import Path as File
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Transform

FONT_SIZE = 7.5
INK, GREY, FAINT = "#1c2733", "#6b7682", "#e3e7eb"
_FONTS = "'DejaVu Sans', Verdana, sans-serif"
_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}
_ANCHORS = {"left": ("start", 0.0), "center": ("middle", 0.5), "right": ("end", 1.0)}
_CIRCLE_VERTICES = len(Path.unit_circle())
_FAR = 30_000
_ROUND = 'stroke-linecap="round"'


def text_width(text: str, size: float = FONT_SIZE, bold: bool = False) -> float:
    """The width of one line, in points."""
    return size * sum(map(_advance, text)) * (1.13 if bold else 1)


@cache
def _advance(letter: str) -> float:
    """In ems. Text stays text in the SVG, so the viewer's fonts supply what DejaVu lacks."""
    font = _font()
    if not font.get_char_index(ord(letter)):
        return 1.0
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


@cache
def _font() -> FT2Font:
    font = FT2Font(str(File(mpl.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"))
    font.set_size(100, 72)
    return font


class Svg(RendererBase):
    """One chart, in points from its lower left corner. Its ids start with its name."""

    def __init__(self, name: str, width: float, height: float) -> None:
        super().__init__()
        self.width, self.height, self._name = width, height, name
        self._flip = Affine2D().scale(1, -1).translate(0, height)
        self._paths: list[list[str]] = []
        self._texts: list[str] = []
        self._clips: dict[str, str] = {}

    def document(self) -> str:
        """The finished SVG, with all text on top."""
        clips = (
            f'<clipPath id="{id_}"><rect {box}/></clipPath>' for box, id_ in self._clips.items()
        )
        paths = (f'<path d="{"".join(steps)}" {style}/>' for style, *steps in self._paths)
        size = f"{self.width:g}", f"{self.height:g}"
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}pt" height="{size[1]}pt" '
            f'viewBox="0 0 {size[0]} {size[1]}" font-family="{_FONTS}" font-size="{FONT_SIZE}" '
            f'fill="{INK}" stroke-linejoin="round">'
            f"<defs>{''.join(clips)}</defs>{''.join(paths)}{''.join(self._texts)}</svg>\n"
        )

    def rules(self, ends: Iterable[tuple[float, ...]], colour: str, width: float) -> None:
        """Straight lines, each from (x, y) to (x, y)."""
        top = self.height
        if steps := "".join(f"M{x:.1f} {top - y:.1f}L{u:.1f} {top - v:.1f}" for x, y, u, v in ends):
            self._paths.append([f'fill="none" stroke="{colour}" stroke-width="{width}"', steps])

    def write(
        self,
        x: float,
        y: float,
        text: str,
        align: str = "left",
        size: float = FONT_SIZE,
        angle: float = 0,
        style: str = "",
    ) -> None:
        """One line of text, whose baseline goes through the point."""
        place = f"{x:.1f}", f"{self.height - y:.1f}"
        style += f' text-anchor="{_ANCHORS[align][0]}"' * (align != "left")
        style += f' font-size="{size:g}"' * (size != FONT_SIZE)
        style += f' transform="rotate({-angle:g} {place[0]} {place[1]})"' * bool(angle)
        if text:
            self._texts.append(
                f'<text x="{place[0]}" y="{place[1]}"{style}>{escape(text, quote=False)}</text>'
            )

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return text_width(s, size, prop.get_weight() == "bold"), 0.97 * size, 0.21 * size

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        # Anchored as it is aligned, a text stays in place in a font of another width.
        align = mtext.get_horizontalalignment() if mtext and not angle else "left"
        x += _ANCHORS[align][1] * self.get_text_width_height_descent(s, prop, ismath)[0]
        style = f' fill="{_hex(gc.get_rgb())}"' + ' font-weight="bold"' * (
            prop.get_weight() == "bold"
        )
        self.write(x, y, s, align, prop.get_size_in_points(), angle, style)

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        codes: Any = () if path.codes is None else path.codes
        beyond = None if rgbFace is not None else (-9, -9, self.width + 9, self.height + 9)
        simplify = len(path) > 8 and not {Path.CURVE3, Path.CURVE4} & {*codes}
        # A band can soar far beyond the numbers that a viewer accepts.
        points = (transform + self._flip).transform(np.asarray(path.vertices)).clip(-_FAR, _FAR)
        segments = Path(points, path.codes).iter_segments(clip=beyond, simplify=simplify)
        self._add(gc, _steps(segments), _style(gc, rgbFace))

    def draw_markers(
        self,
        gc: GraphicsContextBase,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: Any = None,
    ) -> None:
        points = (trans + self._flip).transform(np.asarray(path.vertices)).round(1).tolist()
        seen = dict.fromkeys(
            (x, y) for x, y in points if 0 <= x <= self.width and 0 <= y <= self.height
        )
        edge = _hex(gc.get_rgb())
        if len(marker_path) == _CIRCLE_VERTICES and rgbFace is not None:
            # A dot is the round end of a very short line, and a ring is one dot on another.
            across, rim = 2 * marker_trans.transform((1, 0))[0], gc.get_linewidth()
            dots = "".join(f"M{x:g} {y:g}h.01" for x, y in seen)
            layers = [(edge, across + rim), (_hex(rgbFace), across - rim)]
            for colour, width in layers[: 1 + (edge != _hex(rgbFace))]:
                paint = _paint("stroke", colour, rgbFace)
                self._add(gc, dots, f'fill="none" {paint} stroke-width="{width:.3g}" {_ROUND}')
            return
        outline = list(marker_path.iter_segments(marker_trans + Affine2D().scale(1, -1)))
        steps = (
            _steps(((at.reshape(-1, 2) + point).ravel(), code) for at, code in outline)
            for point in seen
        )
        self._add(gc, "".join(steps), _style(gc, rgbFace))

    def _add(self, gc: GraphicsContextBase, steps: str, style: str) -> None:
        if not steps:
            return
        if (clip := gc.get_clip_rectangle()) is not None:
            x, y, width, height = clip.bounds
            box = f'x="{x:.1f}" y="{self.height - y - height:.1f}" '
            box += f'width="{width:.1f}" height="{height:.1f}"'
            name = self._clips.setdefault(box, f"{self._name}-clip-{len(self._clips)}")
            style += f' clip-path="url(#{name})"'
        if self._paths and self._paths[-1][0] == style and style.startswith('fill="none"'):
            self._paths[-1].append(steps)
        else:
            self._paths.append([style, steps])


def _steps(segments: Iterable[tuple[Any, Any]]) -> str:
    return "".join(
        _COMMANDS[code] + " ".join([f"{v:.1f}" for v in at.tolist()])
        if code != Path.CLOSEPOLY
        else "Z"
        for at, code in segments
    )


def _style(gc: GraphicsContextBase, face: Any) -> str:
    style = 'fill="none"' if face is None else _paint("fill", _hex(face), face)
    edge: Any = gc.get_rgb()
    if gc.get_linewidth() and edge[3]:
        style += f' {_paint("stroke", _hex(edge), edge)} stroke-width="{gc.get_linewidth():.3g}"'
        if (dashes := gc.get_dashes()[1]) is not None:
            style += f' stroke-dasharray="{" ".join(f"{dash:.3g}" for dash in np.ravel(dashes))}"'
    return style


def _paint(part: str, colour: str, rgba: Any) -> str:
    faint = len(rgba) > 3 and rgba[3] < 1
    return f'{part}="{colour}"' + (f' {part}-opacity="{rgba[3]:.2g}"' if faint else "")


def _hex(colour: Any) -> str:
    return "#{:02x}{:02x}{:02x}".format(*(round(255 * part) for part in colour[:3]))
