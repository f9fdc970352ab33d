"""JSON laid out as a person would: whatever fits on a line stands on one."""

import json
from typing import Any

_WIDTH = 110


def tidy_json(value: Any) -> str:
    return _laid_out(_whole_numbers(value), "", _WIDTH if not value else 0) + "\n"


def _whole_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _whole_numbers(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_whole_numbers, value))
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _laid_out(value: Any, indent: str, room: int) -> str:
    line, inner = json.dumps(value, ensure_ascii=False), indent + "  "
    if len(line) <= room or not isinstance(value, dict | list) or not value:
        return line
    heads = [f"{json.dumps(key, ensure_ascii=False)}: " for key in value] if isinstance(value, dict) else None
    parts = zip(heads or [""] * len(value), value.values() if isinstance(value, dict) else value, strict=True)
    lines = (inner + head + _laid_out(part, inner, _WIDTH - len(inner + head)) for head, part in parts)
    return "\n".join([line[0], ",\n".join(lines), indent + line[-1]])
