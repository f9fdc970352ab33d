"""The kinds of value that keys hold. Each reads what people type, and says how to fix what it cannot read."""

import math
import numbers
import os
from collections.abc import Callable, Collection
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic_core.core_schema import ValidationInfo

from renderer.errors import SceneError, suggest
from renderer.scene.array_like import as_array
from renderer.scene.keys import Reads, Then
from renderer.scene.node import squash
from renderer.scene.problems import shown

Triple = tuple[float, float, float]
_LARGEST = 1e30  # beyond this, single precision has no room left to calculate
COLOR_SLACK = 2e-3  # half a level: arithmetic leaves colours such as 1.0001
working_folder = ContextVar("working_folder", default=Path())  # a cluster's workers stand elsewhere than the user
_NUMBER = {"type": "number"}


@dataclass(frozen=True)
class Source:
    """The validation context of a scene file: lets one run report bad names and files along with bad values."""

    material_names: Collection[str]
    open_file: Callable[[str, str], Path]  # from a kind of file and its name, to its path; raises SceneError
    read_array: Callable[[str], Any]  # from the name of a .npy file


def list_schema(item: dict[str, Any], fewest: int, most: int | None = None) -> dict[str, Any]:
    return {"type": "array", "items": item, "minItems": fewest, "maxItems": most or fewest}


def reference_to(class_name: str) -> dict[str, Any]:
    return {"$ref": f"#/$defs/{class_name}"}


def read_number(value: Any) -> float:
    if type(value) is not float:
        if isinstance(value := as_array(value, 0), np.ndarray) and value.ndim == 0:
            value = value.item()
        if isinstance(value, bool) or not isinstance(value, numbers.Real | str):
            raise SceneError(f"expected a number, not {shown(value)}")
        try:
            value = float(value)
        except OverflowError:
            value = math.inf
        except ValueError:
            fix = "; write decimals with a point" if "," in str(value) else ""
            raise SceneError(f"expected a number, not {shown(value)}{fix}") from None
    if not abs(value) <= _LARGEST:
        raise SceneError(f"expected a finite number below {_LARGEST:g}, not {str(value).replace('nan', 'NaN')}")
    return float(value)


def read_whole(value: Any) -> int:
    if not (number := read_number(value)).is_integer():
        raise SceneError(f"expected a whole number, not {number:g}")
    return int(number)


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (hasattr(value, "__array__") and as_array(value, 1).ndim > 0)


def read_numbers(value: Any, *counts: int) -> tuple[float, ...]:
    if not is_list(value := as_array(value, 1)) or len(value) not in counts:
        raise SceneError(f"expected a list of {' or '.join(map(str, counts))} numbers, not {shown(value)}")
    return tuple(map(read_number, value.tolist() if isinstance(value, np.ndarray) else value))


def is_picture(value: Any) -> bool:
    is_array = isinstance(value, np.ndarray) and value.ndim > 1 and value.size > 4
    return is_array or hasattr(value, "getbands") or type(value).__name__ in ("Texture", "Frame")


def read_color(value: Any) -> Triple:
    if isinstance(value, str) and not _is_numeral(value):
        return _named_color(value.strip())
    if is_picture(value := as_array(value, 1)):
        raise SceneError('expected a colour, not a picture; give a picture as a Texture, to "texture" or "environment"')
    value = value[0] if isinstance(value, np.ndarray) and value.shape == (1,) else value
    if is_list(value) and len(value) == 4:
        raise SceneError('a colour has 3 numbers, not 4; alpha goes in a material\'s "opacity"')
    parts = read_numbers(value, 3) if is_list(value) else (read_number(value),) * 3
    if min(parts) < -COLOR_SLACK or max(parts) > 1 + COLOR_SLACK:
        fix = 'for more light, raise "intensity" or "emission_strength"' if max(parts) > 1 else "none is negative"
        if min(parts) >= 0 and 8 < max(parts) <= 255:
            fix = f"divide by 255: [{', '.join(f'{part / 255:.3g}' for part in parts)}]"
        raise SceneError(f"a colour's numbers run from 0 to 1, not {shown(value)}; {fix}")
    red, green, blue = (min(max(part, 0.0), 1.0) for part in parts)
    return red, green, blue


def _is_numeral(text: str) -> bool:
    return text.strip()[:1] in tuple("0123456789.+-") and not (len(text) == 6 and text.isalnum())


def _named_color(name: str) -> Triple:
    from PIL import ImageColor

    try:
        red, green, blue, *alpha = ImageColor.getrgb(name if name.startswith("#") else squash(name))
    except ValueError:
        is_hex = name.startswith("#") or set(name.lower()) <= set("0123456789abcdef")
        close = suggest(name, ImageColor.colormap)
        fix = 'write "#rrggbb", [r, g, b] or a CSS name' if is_hex or close.startswith("use") else close
        raise SceneError(f"unknown colour {shown(name)}, {fix}") from None
    if alpha:
        raise SceneError(f'{shown(name)} has alpha, which goes in a material\'s "opacity"; write "#rrggbb"')
    return read_color((red / 255, green / 255, blue / 255))


def read_word(value: Any, choices: Collection[str]) -> str:
    if value is None and "none" in choices:
        return "none"
    if isinstance(value, str):
        for choice in choices:
            if squash(choice) == squash(value):
                return choice
    raise SceneError(f"unknown value {shown(value)}, {suggest({'cube': 'box'}.get(str(value), str(value)), choices)}")


def read_flag(value: Any) -> bool:
    word = str(value).strip().lower() if isinstance(value, str | int | np.bool_) else ""
    if word not in ("true", "false", "1", "0", "yes", "no", "on", "off"):
        raise SceneError(f"expected true or false, not {shown(value)}")
    return word in ("true", "1", "yes", "on")


def _read_name(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise SceneError(f"expected a name in quotes, not {shown(value)}")
    return str(value)


def _has_length(vector: Triple) -> Triple:
    if not any(vector):
        raise SceneError("a direction cannot be [0, 0, 0]; give it some length")
    return vector


def read_matrix(value: Any, *row_counts: int) -> tuple[tuple[float, ...], ...]:
    if not is_list(value := as_array(value, 2)) or len(value) not in row_counts:
        raise SceneError(f"expected {' or '.join(map(str, row_counts))} rows of 4 numbers, not {shown(value)}")
    rows = tuple(read_numbers(row, 4) for row in value)
    if len(rows) == 4 and max(abs(a - b) for a, b in zip(rows[3], (0, 0, 0, 1), strict=True)) > 1e-6:
        raise SceneError("the last row must be [0, 0, 0, 1]; if it holds the translation, transpose the matrix")
    return rows


def between(low: float, high: float = math.inf, *, whole: bool = False, ends: str = "[]") -> Reads:
    """A number in a range. `ends` marks an end that is left out with a round bracket."""
    open_low, open_high = ends[0] == "(", ends[1] == ")"
    wanted = f"above {low:g}" if open_low else f"at least {low:g}"
    schema: dict[str, Any] = {"type": "integer" if whole else "number"}
    schema["exclusiveMinimum" if open_low else "minimum"] = low
    if high < math.inf:
        wanted += f" and {'below' if open_high else 'at most'} {high:,}"
        schema["exclusiveMaximum" if open_high else "maximum"] = high

    def read(value: Any) -> float:
        number = read_whole(value) if whole else read_number(value)
        if not low <= number <= high or (open_low and number == low) or (open_high and number == high):
            raise SceneError(f"must be {wanted}, not {number:g}")
        return number

    return Reads(read, schema)


def one_or(*counts: int) -> Reads:
    """A number, or a list of them."""
    return Reads(
        lambda value: read_numbers(value, *counts) if is_list(as_array(value, 0)) else read_number(value),
        {"anyOf": [_NUMBER, list_schema(_NUMBER, min(counts), max(counts))]},
    )


def several(*counts: int) -> Reads:
    return Reads(lambda value: read_numbers(value, *counts), list_schema(_NUMBER, min(counts), max(counts)))


def word_from(literal: Any) -> Reads:
    choices = get_args(literal)
    return Reads(lambda value: read_word(value, choices), {"type": "string", "enum": list(choices)})


def require_local(name: object, *, or_share: bool = False) -> None:
    """Users may name a network share themselves, but a file that they open may not."""
    if "\0" in str(name):
        raise SceneError(f"{str(name)!r}: not a file's path; remove the null character")
    if "://" in str(name) or (or_share and str(name).replace("\\", "/").startswith("//")):
        raise SceneError(f"{name}: nothing is fetched from a network; download the file and give its path")


def or_in_a_file(reads: Reads) -> Reads:
    """A scene file may name a .npy file in place of an array."""

    def read(value: Any, info: ValidationInfo) -> Any:
        is_name = isinstance(value, str) and value.lower().endswith(".npy") and isinstance(info.context, Source)
        return reads.read(info.context.read_array(value) if is_name else value)  # type: ignore[union-attr]

    return Reads(read, {"anyOf": [reads.schema, {"type": "string", "pattern": r"\.npy$"}]}, takes_info=True)


def file_of(kind: Literal["model", "image"]) -> Reads:
    def read(value: Any, info: ValidationInfo) -> Path:
        if not isinstance(value, str | os.PathLike) or not str(value):
            is_model = kind == "model" and (
                isinstance(value, bytes) or hasattr(value, "read") or hasattr(value, "bounds")
            )
            fix = "; load_model(...) makes an object of it" if is_model else ""
            raise SceneError(f"expected a file's path, not {shown(value)}{fix}")
        if isinstance(info.context, Source):
            return info.context.open_file(kind, str(value))
        require_local(value)
        return (working_folder.get() / value).absolute()

    return Reads(read, {"type": "string"}, takes_info=True)


COLOR_SCHEMA = {
    "anyOf": [
        {"type": "number", "minimum": 0, "maximum": 1},
        list_schema({"type": "number", "minimum": 0, "maximum": 1}, 3),
        {"type": "string"},
    ]
}

Number = Annotated[float, Reads(read_number, _NUMBER)]
Positive = Annotated[float, between(0, ends="(]")]
NotNegative = Annotated[float, between(0)]
Fraction = Annotated[float, between(0, 1)]
Flag = Annotated[bool, Reads(read_flag, {"type": "boolean"})]
Name = Annotated[str, Reads(_read_name, {"type": "string"})]
Vector = Annotated[Triple, several(3)]
Direction = Annotated[Triple, several(3), Then(_has_length)]
Color = Annotated[Triple, Reads(read_color, COLOR_SCHEMA)]


def matrix_of(*row_counts: int) -> Reads:
    schema = list_schema(list_schema(_NUMBER, 4), min(row_counts), max(row_counts))
    return Reads(lambda value: read_matrix(value, *row_counts), schema)


def read_coefficients(value: Any) -> Triple:
    red, green, blue = read_numbers(value, 3) if is_list(as_array(value, 0)) else [read_number(value)] * 3
    if min(red, green, blue) < 0:
        raise SceneError(f"must be at least 0, not {min(red, green, blue):g}")
    return red, green, blue


_NOT_NEGATIVE = {"type": "number", "minimum": 0}
Coefficients = Annotated[Triple, Reads(read_coefficients, {"anyOf": [_NOT_NEGATIVE, list_schema(_NOT_NEGATIVE, 3)]})]


def grey(level: float) -> Triple:
    return level, level, level
