"""Framebuffers by name. One is made again only when its size or form changes."""

from typing import Any

import moderngl

Attachment = tuple[int, str]  # channels, and moderngl's name for their type
RGBA8, RGBA32, RED32 = (4, "f1"), (4, "f4"), (1, "f4")
_MOST_IDLE_FRAMES = 4


class Targets:
    def __init__(self, gl: moderngl.Context) -> None:
        self._gl = gl
        self._made: dict[str, tuple[Any, moderngl.Framebuffer]] = {}
        self._idle: dict[str, int] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._made

    def age(self) -> None:
        """After each frame: let go of the targets that the last few have not used."""
        self._idle = {name: frames + 1 for name, frames in self._idle.items() if frames < _MOST_IDLE_FRAMES}
        self._made = {name: made for name, made in self._made.items() if name in self._idle}

    def forget(self) -> None:
        self._made, self._idle = {}, {}

    def get(
        self, name: str, size: tuple[int, int], *colors: Attachment, depth: Any = False, samples: int = 0
    ) -> moderngl.Framebuffer:
        """`depth` is True for a depth texture of its own, or another target's to share."""
        form, self._idle[name] = (size, colors, depth, samples), 0
        if name not in self._made or self._made[name][0] != form:
            self._made.pop(name, None)
            self._gl.gc()  # the old one's memory first
            textures = [self._gl.texture(size, channels, samples=samples, dtype=kind) for channels, kind in colors]
            depth_texture = self._gl.depth_texture(size, samples=samples) if depth is True else depth or None
            self._made[name] = form, self._framebuffer(textures, depth_texture)
        return self._made[name][1]

    def unnamed(self, size: tuple[int, int], color: Attachment) -> moderngl.Framebuffer:
        """A new one, in use, for what must last while other frames are drawn. It is freed with its last reference."""
        target = self._framebuffer([self._gl.texture(size, color[0], dtype=color[1])], None)
        target.use()
        return target

    def _framebuffer(self, colors: list[moderngl.Texture], depth: Any) -> moderngl.Framebuffer:
        # Before OpenGL 4.1 a framebuffer needs a colour to read from, unless the driver has this extension.
        if not colors and self._gl.version_code < 410 and "GL_ARB_ES2_compatibility" not in self._gl.extensions:
            colors = [self._gl.texture(depth.size, 1, samples=depth.samples)]
        return self._gl.framebuffer(colors, depth)

    def cleared(self, name: str, size: tuple[int, int], *colors: Attachment, **form: Any) -> moderngl.Framebuffer:
        """In use, and filled with zeros and the far depth."""
        target = self.get(name, size, *colors, **form)
        target.use()
        target.clear()
        return target


def color_of(target: moderngl.Framebuffer) -> Any:
    return target.color_attachments[0]
