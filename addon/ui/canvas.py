"""Drawing lines, dots and text over the viewport with the `gpu` module."""

from typing import Any

import blf
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from numpy.typing import ArrayLike

from ...engine.arrays import Floats
from ..tolerances import CLIP_DEPTH

#: Red, green, blue and opacity, as they should look on the screen.
Colour = tuple[float, float, float, float]

_DARK: Colour = (0.0, 0.0, 0.0, 0.8)
_ANGLES = np.linspace(0, 2 * np.pi, 13)
_CIRCLE = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
_DISC = np.stack([0 * _CIRCLE[1:], _CIRCLE[:-1], _CIRCLE[1:]], axis=1).reshape(-1, 2)


class Canvas:
    """Collects lines, fills, dots and text, in the coordinates of `matrix` or, with `screen`, in pixels.

    Widths, radii and pixels are at an interface scale of one. Everything shows in front of the scene.
    """

    def __init__(self, region: Any, scale: float) -> None:
        #: Maps the given points to the world. The overlay sets it to the net's world matrix before each painter.
        self.matrix: Floats = np.eye(4)
        #: The size of the viewport.
        self.width, self.height = region.width / scale, region.height / scale
        self._view, self._size = np.array(region.data.perspective_matrix), (region.width, region.height)
        self._scale = scale
        self._fills: list[tuple[Floats, Colour]] = []
        self._lines: list[tuple[Floats, Colour, float]] = []
        self._dots: list[tuple[Floats, Colour]] = []
        self._texts: list[tuple[Floats, str, Colour, float]] = []

    def project(self, points: ArrayLike) -> Floats:
        """Points (..., 3) as pixels (..., 2); NaN behind the viewer."""
        matrix = self._view @ self.matrix
        clip = np.asarray(points, float) @ matrix[:, :3].T + matrix[:, 3]
        depth = np.where(clip[..., 3:] > CLIP_DEPTH, clip[..., 3:], np.nan)
        return np.asarray((clip[..., :2] / depth + 1) * [self.width / 2, self.height / 2])

    def _pixels(self, points: ArrayLike, corners: int, screen: bool) -> Floats:
        """Return primitives of `corners` points in device pixels, dropping any behind the viewer or far outside."""
        pixels = (np.asarray(points, float) if screen else self.project(points)).reshape(-1, corners, 2)
        return pixels[(np.abs(pixels) < 1e7).all(axis=(1, 2))] * self._scale

    def segments(self, ends: ArrayLike, colour: Colour, width: float = 1.5, screen: bool = False) -> None:
        """Separate segments (k, 2, 3)."""
        self._lines.append((self._pixels(ends, 2, screen), colour, width * self._scale))

    def line(self, points: ArrayLike, colour: Colour, width: float = 1.5, screen: bool = False) -> None:
        """One polyline (n, 3), or several of equal length (k, n, 3)."""
        points = np.asarray(points, float)
        self.segments(np.stack([points[..., :-1, :], points[..., 1:, :]], axis=-2), colour, width, screen)

    def triangles(self, corners: ArrayLike, colour: Colour, screen: bool = False) -> None:
        """Filled triangles (k, 3, 3), under all lines."""
        self._fills.append((self._pixels(corners, 3, screen), colour))

    def rectangle(self, x: float, y: float, width: float, height: float, colour: Colour) -> None:
        """A filled rectangle on the screen."""
        corners = np.array([[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]]) * [width, height] + [x, y]
        self.triangles(corners, colour, screen=True)

    def dots(self, points: ArrayLike, colour: Colour, radius: float = 3.5, screen: bool = False) -> None:
        """Discs with a dark rim at points (n, 3)."""
        centres = self._pixels(points, 1, screen)
        self._dots += [(centres + _DISC * (radius + rim) * self._scale, c) for rim, c in [(1, _DARK), (0, colour)]]

    def text(self, point: ArrayLike, text: str, colour: Colour = (1, 1, 1, 1), screen: bool = False) -> None:
        """A label beside a point (3,), or starting at a pixel."""
        for pixel in self._pixels(point, 1, screen)[:, 0]:
            self._texts.append((pixel + (0 if screen else 6 * self._scale), text, colour, 12))

    def title(self, pixel: ArrayLike, text: str, colour: Colour) -> None:
        """Larger text, centred on a pixel."""
        blf.size(0, 16 * self._scale)
        for centre in self._pixels(pixel, 1, screen=True)[:, 0]:
            self._texts.append((centre - [blf.dimensions(0, text)[0] / 2, 5 * self._scale], text, colour, 16))

    def show(self) -> None:
        """Draw all that was collected. Call it from a POST_PIXEL handler."""
        gpu.state.blend_set("ALPHA")
        for corners, colour in self._fills:
            _draw("UNIFORM_COLOR", "TRIS", corners, color=colour)
        for ends, colour, width in self._lines:
            _draw("POLYLINE_UNIFORM_COLOR", "LINES", ends, color=colour, lineWidth=width, viewportSize=self._size)
        for corners, colour in self._dots:
            _draw("UNIFORM_COLOR", "TRIS", corners, color=colour)
        gpu.state.blend_set("NONE")
        blf.enable(0, blf.SHADOW)
        blf.shadow(0, 6, *_DARK)
        blf.shadow_offset(0, 0, 0)
        for (x, y), text, colour, size in self._texts:
            blf.size(0, size * self._scale)
            blf.position(0, round(x), round(y), 0)
            blf.color(0, *colour)
            blf.draw(0, text)
        blf.disable(0, blf.SHADOW)


def _draw(shader_name: Any, kind: Any, pixels: Floats, **uniforms: Any) -> None:
    if pixels.size:
        positions: Any = np.zeros((pixels.size // 2, 3), np.float32)
        positions[:, :2] = pixels.reshape(-1, 2)
        shader = gpu.shader.from_builtin(shader_name)
        shader.bind()
        for name, value in uniforms.items():
            shader.uniform_float(name, value)
        batch_for_shader(shader, kind, {"pos": positions}).draw(shader)
