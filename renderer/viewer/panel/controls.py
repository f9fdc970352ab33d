"""One row of the panel for each key. A control's result is whether it was changed, and the value."""

import math
from collections.abc import Callable
from typing import Any

from slimgui import imgui

from renderer.viewer.panel.fields import Field

_WIDEST_LINEAR, _USUAL_REACH = 360, 128  # of a slider
_LABEL_SHARE = 0.44

Result = tuple[bool, Any]


def row(field: Field, value: Any, note: str) -> Result:
    if value is None and field.kind in ("map", "vector"):  # there is no picture or place to start from
        return False, None
    imgui.push_id(field.name)
    imgui.begin_group()
    imgui.align_text_to_frame_padding()
    imgui.text(field.name.replace("_", " ") + note)
    imgui.same_line(
        max(imgui.get_window_width() * _LABEL_SHARE, imgui.get_item_rect_size()[0] + imgui.get_font_size() / 2)
    )
    result = (
        _optional(field, value) if field.is_optional and field.kind in ("color", "number") else _control(field, value)
    )
    imgui.end_group()
    if (
        field.meaning
        and imgui.is_item_hovered(imgui.HoveredFlags.DELAY_NORMAL)
        and not imgui.is_any_item_active()
        and imgui.begin_tooltip()
    ):
        imgui.push_text_wrap_pos(imgui.get_font_size() * 18)
        imgui.text(field.meaning)
        imgui.pop_text_wrap_pos()
        imgui.end_tooltip()
    imgui.pop_id()
    return result


def _optional(field: Field, value: Any) -> Result:
    is_toggled, is_given = imgui.checkbox("##given", value is not None)
    imgui.same_line()
    if value is None:
        imgui.text_disabled("default")
    result = (False, None) if value is None else _control(field, value)
    start = [0.5] * 3 if field.kind == "color" else (field.low + field.high) / 2 if field.high <= 1 else 1
    return (True, start if is_given else None) if is_toggled else result


def _control(field: Field, value: Any) -> Result:
    imgui.set_next_item_width(-1)
    return _CONTROLS[field.kind](field, value)


def _menu(field: Field, value: Any) -> Result:
    choices = [None] * field.is_optional + list(field.choices)
    names = ["default" if each is None else str(each) for each in choices]
    is_changed, chosen = imgui.combo("##menu", choices.index(value), names, len(names))
    return is_changed, choices[chosen]


def _flags(field: Field, value: Any) -> Result:
    imgui.begin_group()
    chosen = [word for word in field.choices if imgui.checkbox(word, word in value)[1]]
    imgui.end_group()
    return set(chosen) != set(value), chosen


def _color(field: Field, value: Any) -> Result:
    if field.choices:
        imgui.begin_group()
        word = value if isinstance(value, str) else "a colour"
        is_changed, word = _control(field._replace(kind="menu", choices=("a colour", *field.choices)), word)
        result = (False, None) if isinstance(value, str) else _control(field._replace(choices=()), value)
        imgui.end_group()
        return (True, word if word in field.choices else 0.15) if is_changed else result
    is_changed, color = imgui.color_edit3("##color", value, imgui.ColorEditFlags.NO_OPTIONS)
    return is_changed, [round(min(max(part, 0), 1), 3) for part in color]


def _number(field: Field, value: Any) -> Result:
    if isinstance(value, tuple):  # a pair, of which the last is the one that shows without a map
        is_changed, last = _number(field, value[-1])
        return is_changed, [*value[:-1], last]
    high = field.high if field.high < math.inf else 32 * (field.default or 0) or _USUAL_REACH
    flags = (
        imgui.SliderFlags.LOGARITHMIC
        if high - field.low > _WIDEST_LINEAR or high < field.high
        else imgui.SliderFlags.NONE
    )
    if field.is_whole:
        return imgui.slider_int("##number", min(value, 2**30), int(field.low), int(min(high, 2**16)), flags=flags)
    if field.low == -math.inf:
        speed = 0.01 * (max(abs(value), abs(field.default or 0)) or 1)
        is_changed, value = imgui.drag_float("##number", value, speed, format="%.4g")
    else:
        is_changed, value = imgui.slider_float(
            "##number", value, field.low, high, "%.3f" if 0 < value < 0.01 else "%.2f", flags
        )
    return is_changed, _rounded(field, value)


def _vector(field: Field, value: Any) -> Result:
    is_changed, moved = imgui.drag_float3(
        "##vector", value, 0.005 * (math.hypot(*value) or 1), format="%.3g", flags=imgui.SliderFlags.NO_ROUND_TO_FORMAT
    )
    return is_changed, [_rounded(field, part) for part in moved]


def _rounded(field: Field, value: float) -> float:
    """So that the printed command stays short."""
    return min(max(float(f"{value:.6g}"), field.low), field.high)


_CONTROLS: dict[str, Callable[[Field, Any], Result]] = {
    "menu": _menu,
    "flags": _flags,
    "color": _color,
    "number": _number,
    "vector": _vector,
    "flag": lambda _, value: imgui.checkbox("##flag", bool(value)),
    "map": lambda *_: (imgui.button("remove"), None),
}
