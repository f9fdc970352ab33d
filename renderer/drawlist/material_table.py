"""The materials that a scene graph uses, each as a state and a row of numbers."""

from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np

from renderer.drawlist.geometry import Geometry
from renderer.drawlist.materials import MaterialSettings, MaterialState, Use, final_keys, material_state, traits_of
from renderer.errors import SceneError
from renderer.geometry.arrays import Array
from renderer.scene import Material
from renderer.scene.color import to_linear
from renderer.scene.material import MAP_KEYS
from renderer.scene.node import Node, edit_times, edited_at
from renderer.scene.objects import unknown_material
from renderer.scene.problems import shown

OPACITY = 3  # its place in a row
_DEFAULT_MATERIAL = Material()


class MaterialTable:
    """Rows are data of each instance. So things of different colours share a draw call, and a new colour is cheap."""

    def __init__(self, settings: MaterialSettings) -> None:
        self.settings = settings
        self.materials: list[Material] = []  # one for each row
        self.sources: dict[int, Node] = {} if settings.override is None else {id(settings.override): settings.override}
        """The other nodes that were read, by id: the override, and the textures."""
        self._uses: list[tuple[Use, MaterialState]] = []
        self._numbers: list[tuple[float, ...]] = []
        self._times: list[int] = []
        self._row_of: dict[tuple[object, ...], int] = {}

    def find(self, given: Material | str | None, label: str) -> Material:
        if not isinstance(given, str):
            return given or _DEFAULT_MATERIAL
        if given not in self.settings.named:
            raise SceneError(f"{label}.material: {unknown_material(given, self.settings.named)}")
        if not isinstance(material := self.settings.named[given], Material):
            raise SceneError(f"materials.{given}: holds {shown(material)}; wrap it in Material(...)")
        return material

    def add(self, use: Use) -> tuple[MaterialState, int]:
        """The state, and the number of the row."""
        if (key := (id(use.material), use.geometry, use.receives, use.in_model, use.is_holdout)) not in self._row_of:
            keys, self._row_of[key] = final_keys(use, self.settings), len(self._uses)
            self._uses.append((use, material_state(keys, use, self.settings)))
            self._numbers.append(_row(keys))
            self._times.append(edited_at(use.material))
            self.materials.append(use.material)
            self.sources |= {id(keys[name]): keys[name] for name in MAP_KEYS if keys[name] is not None}
        return self._uses[self._row_of[key]][1], self._row_of[key]

    @cached_property
    def rows(self) -> Array:
        """Four vectors each, as the shaders' `drawn_surface` reads them. It is replaced, and never changed."""
        table = np.array(self._numbers).reshape(-1, 17)
        rows = table[:, :16].reshape(-1, 4, 4)
        is_linear = np.array([state.linear for _, state in self._uses], bool)
        rows[is_linear, :, :3] = to_linear(rows[is_linear, :, :3])
        rows[:, 3, :3] *= table[:, 16:] * self.settings.shows_emission
        return rows.reshape(-1, 16).astype(np.float32)

    def refresh(self) -> bool:
        """Take in the materials' new numbers. False if more than those have changed."""
        if (times := edit_times(self.materials)) == self._times:
            return True
        fresh, edited = MaterialTable(self.settings), np.flatnonzero(np.not_equal(times, self._times))
        has_same_states = all(fresh.add(use)[0] == state for use, state in map(self._uses.__getitem__, edited))
        if not has_same_states or not fresh.sources.keys() <= self.sources.keys():
            return False
        rows = self.rows.copy()
        rows[edited] = fresh.rows
        self.rows, self._times = rows, times
        for row in edited.tolist():
            self._numbers[row] = _row(final_keys(self._uses[row][0], self.settings))
        return True

    def state(self, row: int) -> MaterialState:
        return self._uses[row][1]

    def suits(self, row: int, geometry: Geometry) -> bool:
        return traits_of(geometry) == traits_of(self._uses[row][0].geometry)

    def renewed(self, edited: list[Node]) -> Self | None:
        """A copy that has taken in edits to these textures, and can grow. None if materials have changed too much."""
        changed = self.sources.keys() & map(id, edited)
        if id(self.settings.override) in changed or not self.refresh():
            return None
        table = copy(self)
        vars(table).update({name: copy(held) for name, held in vars(self).items() if isinstance(held, list | dict)})
        vars(table).pop("rows", None)
        for row, (use, _) in enumerate(self._uses if changed else ()):
            keys = final_keys(use, self.settings)
            if any(id(keys[name]) in changed for name in MAP_KEYS):
                table._uses[row] = use, material_state(keys, use, self.settings)
        return table


def _row(keys: dict[str, Any]) -> tuple[float, ...]:
    return (
        *(*keys["diffuse"], keys["opacity"]),
        *(*(keys["ambient"] or keys["diffuse"]), keys["shininess"]),
        *(*keys["specular"], keys["roughness"]),
        *(*keys["emission"], keys["metallic"]),
        keys["emission_strength"],
    )
