"""What the viewer's loop needs of whatever shows it, and the events that come from there."""

from dataclasses import dataclass
from typing import Protocol

from renderer.gpu.screen import Screen


@dataclass(frozen=True)
class KeyPress:
    name: str
    shift: bool = False
    repeated: bool = False


@dataclass(frozen=True)
class Typed:
    letters: str


@dataclass(frozen=True)
class Pointer:
    """Places are in the framebuffer's pixels, from the top left."""

    kind: str  # "press", "release" or "move"
    place: tuple[float, float]
    button: str = ""
    shift: bool = False
    control: bool = False


@dataclass(frozen=True)
class Wheel:
    steps: float


@dataclass(frozen=True)
class Drop:
    path: str


@dataclass(frozen=True)
class Exposed:
    """The window was uncovered, restored or resized."""


Event = KeyPress | Typed | Pointer | Wheel | Drop | Exposed


class Display(Protocol):
    is_in_a_page: bool  # as a picture is, so the overlay keeps out of the way, and a click probes

    @property
    def screen(self) -> Screen:
        """Where to draw."""

    @property
    def size(self) -> tuple[int, int]:
        """In pixels."""

    @property
    def scale(self) -> float:
        """Above 1 on a HiDPI screen."""

    @property
    def is_visible(self) -> bool: ...

    @property
    def pointer(self) -> tuple[float, float]: ...

    def set_title(self, title: str) -> None: ...

    def present(self) -> None:
        """Show what has been drawn."""
