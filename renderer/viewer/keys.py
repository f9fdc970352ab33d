"""The one table behind the window's keys, its help and the manual's page on it."""

from dataclasses import dataclass
from typing import get_args

from renderer.scene.material import Reflectance
from renderer.scene.root import SAMPLE_COUNTS, ColorSpace, ToneMapping
from renderer.viewer import actions, playback, steering
from renderer.viewer.actions import Control
from renderer.viewer.state import ViewerState


@dataclass(frozen=True)
class Key:
    name: str
    meaning: str
    control: Control
    is_announced: bool = True  # whether its new value is shown as a message
    changes_picture: bool = True


def _request(name: str) -> Control:
    """For what needs the window itself, which takes the request out of the switches."""
    return Control(lambda state, _: state.switches.add(name))


def _turn_page(state: ViewerState, step: int) -> None:
    state.help_page += step


_TEXTURES = {"modulate": {"texture_mode": "modulate"}, "replace": {"texture_mode": "replace"}}
_TENTHS = [step / 10 for step in range(11)]

GROUPS = {
    "Shading": [
        Key("1", "flat", actions.choice("shading", "flat"), is_announced=False),
        Key("2", "Gouraud", actions.choice("shading", "gouraud"), is_announced=False),
        Key("3", "Phong", actions.choice("shading", "phong"), is_announced=False),
        Key("4", "fast Phong", actions.choice("shading", "fast-phong"), is_announced=False),
        Key("R", "reflectance", actions.reflectance(get_args(Reflectance))),
        Key("A", "ambient term", actions.term("ambient")),
        Key("D", "diffuse term", actions.term("diffuse")),
        Key("S", "specular term", actions.term("specular")),
        Key("U", "subdivide", actions.SUBDIVIDE),
    ],
    "Illumination": [
        Key("5", "local", actions.choice("illumination", "local"), is_announced=False),
        Key("6", "ray tracing", actions.choice("illumination", "ray-tracing"), is_announced=False),
        Key("7", "path tracing", actions.choice("illumination", "path-tracing"), is_announced=False),
        Key("8", "radiosity", actions.choice("illumination", "radiosity"), is_announced=False),
        Key("9", "hybrid", actions.choice("illumination", "hybrid"), is_announced=False),
        Key("F9", "bounces", actions.number("bounces", [0, 1, 2, 3, 4, 8, 16, 32, 64])),
        Key("F10", "paths", actions.number("paths", [4**power for power in range(9)])),
    ],
    "Materials": [
        Key("T", "texture", actions.forced({**_TEXTURES, "off": {"texture": None}})),
        Key("N", "normal maps", actions.forced({"off": {"normal_map": None}})),
        Key("B", "bump maps", actions.forced({"off": {"bump_map": None}})),
        Key("G", "gloss: shininess", actions.material_number("shininess", [2**power for power in range(11)])),
        Key("J", "roughness", actions.material_number("roughness", _TENTHS)),
        Key("F5", "anisotropy", actions.forced({"off": {"anisotropy": 0}, "0.8": {"anisotropy": 0.8}})),
        Key("F6", "mirror", actions.forced({"off": {"reflectivity": 0}, "full": {"reflectivity": 1}})),
        Key("F7", "opacity", actions.forced({"half": {"opacity": 0.5}, "solid": {"opacity": 1}})),
    ],
    "Lights": [
        Key("L", "select a light", actions.SELECT_LIGHT),
        Key("O", "light on or off", actions.SWITCH_LIGHT),
        Key("K", "light's size", actions.LIGHT_SIZE),
        Key(
            "M",
            "shadow method",
            actions.shadow_method(["map", "volume", "planar", "ray", "scan-line", "object-precision", "none"]),
        ),
        Key("F", "attenuation", actions.ATTENUATION),
        Key("C", "spot cutoff", actions.spot_number("cutoff", range(5, 95, 5))),
        Key("E", "spot exponent", actions.spot_number("exponent", [0, *(2**power for power in range(8))])),
        Key("Space", "orbit the lights", actions.switch("orbit")),
    ],
    "Picture": [
        Key("Q", "quality: samples", actions.cycle("samples", SAMPLE_COUNTS)),
        Key(
            "P",
            "projection",
            Control(lambda state, _: steering.switch_projection(state), lambda state: state.scene.camera.projection),
        ),
        Key("X", "exposure", actions.number("exposure", [float(f"{2 ** (step / 2):.2g}") for step in range(-8, 9)])),
        Key("F2", "colour space", actions.cycle("color_space", get_args(ColorSpace))),
        Key("F3", "tone mapping", actions.cycle("tone_mapping", get_args(ToneMapping))),
        Key("F4", "dither", actions.cycle("dither", [False, True])),
    ],
    "Time": [
        Key("0", "play or pause", playback.PLAY, is_announced=False),
        Key("Left", "a frame back", playback.step(-1)),
        Key("Right", "a frame on", playback.step(1)),
        Key("Up", "previous clip", playback.pick_clip(-1)),
        Key("Down", "next clip", playback.pick_clip(1)),
    ],
    "Explain": [
        Key(
            "Tab",
            "split view",
            Control(lambda state, _: state.toggle_split(), lambda state: "on" if state.frozen else "off"),
        ),
        Key("Y", "why: probe pixel", _request("probe")),
        Key("W", "wireframe", actions.switch("wireframe")),
        Key("F8", "normals", actions.switch("normals")),
        Key("Z", "light gizmos", actions.switch("gizmos")),
        Key("I", "inset: shadow map", actions.switch("inset")),
        Key("V", "shadows' working", actions.switch("volumes")),
    ],
    "Window": [
        Key("H", "help", actions.switch("help"), is_announced=False, changes_picture=False),
        Key("PgDn", "next page of help", Control(_turn_page), changes_picture=False),
        Key("F1", "panel of sliders", actions.switch("panel"), is_announced=False, changes_picture=False),
        Key("Ctrl+Z", "undo", Control(lambda state, step: state.undo(back=step > 0), repeats=True)),
        Key("Enter", "reset", Control(lambda state, _: state.reset())),
        Key("F12", "screenshot", _request("screenshot"), changes_picture=False),
        Key("Ctrl+S", "save the scene", Control(lambda state, _: state.save()), changes_picture=False),
        Key("Esc", "quit", _request("quit")),
    ],
}

MOUSE = [
    ("Shift + key", "steps back"),
    ("Drag", "orbits"),
    ("Shift/middle drag", "pans"),
    ("Wheel", "zooms"),
    ("Ctrl drag", "moves light"),
    ("Click, with panel", "picks material"),
    ("Drag the timeline", "scrubs"),
    ("Drop a file", "opens it"),
]

KEYS = {key.name: key for group in GROUPS.values() for key in group}
