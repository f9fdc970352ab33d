"""Triangles divided into patches, which are triangles too.

Every split runs from a corner to the opposite side, and is noted in a BSP tree over the barycentric weights of the
first triangle, its root.

So the mesh itself is never changed: whoever knows a point's triangle can find its patch.
"""

from collections.abc import Callable

import numpy as np

from renderer.geometry.arrays import Array, dot, hashed_rows, length

NO_NODE = -1
_NEXT = [1, 2, 0]
_ON_PLANE = 1e-3  # a corner counts as on a plane within this share of the patch's width across it

_PATCH = np.dtype(
    [
        ("corners", "f8", (3, 3)),
        ("weights", "f8", (3, 3)),  # of each corner, in the root
        ("nodes", "i4", (2, 3)),  # for the front and the back, where each corner's light is worked out
        ("root", "i4"),
        ("leaf", "i4"),  # its place in the tree
        ("size", "f8"),  # its longest side
        ("first_size", "f8"),  # as it was laid out, before any light was known
    ]
)
# The second child is where the line is above 0. A leaf has 0 for its children.
FORK = np.dtype([("line", "f4", 3), ("children", "i4"), ("may_be_wall", "?")])


class Patches:
    """A split patch keeps its number for one half, and the other half is added at the end."""

    def __init__(self, corners: Array, grain: float, check_count: Callable[[int], None]) -> None:
        """Points within `grain` count as one."""
        self.grain, self._check_count = grain, check_count
        self.rows = np.zeros(len(corners), _PATCH)
        self.rows["corners"], self.rows["weights"], self.rows["nodes"] = corners, np.eye(3), NO_NODE
        self.rows["root"] = self.rows["leaf"] = np.arange(len(corners))
        self.rows["size"] = sizes_of(corners)
        self.tree = np.zeros(len(corners), FORK)

    def __len__(self) -> int:
        return len(self.rows)

    def divide_down_to(self, size: float | Array, is_wanted: Callable[[Array], Array] | None = None) -> None:
        """`size` may be for each root. `is_wanted` picks among the rows that are larger."""
        while True:
            sizes = size[self.rows["root"]] if isinstance(size, np.ndarray) else size
            chosen = np.flatnonzero(self.rows["size"] > sizes * (1 + 1e-9))
            if not len(chosen := chosen if is_wanted is None else chosen[is_wanted(self.rows[chosen])]):
                return
            self.bisect(chosen, may_be_wall=True)

    def bisect(self, chosen: Array, *, may_be_wall: bool = False) -> Array:
        """Across the longest side, and then the neighbours, until no corner lies on a side (Rivara 1984).

        The result is the patches that are new or changed.
        """
        split, shortest, changed = np.empty(0, np.uint64), np.inf, [chosen]
        while len(chosen):
            corners, each = self.rows["corners"][chosen], np.arange(len(chosen))
            sides = _side_lengths(corners).argmax(axis=1)
            split = np.append(split, self._side_keys(corners)[each, sides])
            shortest = min(shortest, self.rows["size"][chosen].min())
            changed += [chosen, self._split(chosen, sides, np.full(len(chosen), 0.5), may_be_wall)]
            large = np.flatnonzero(self.rows["size"] > max(0.999 * shortest, 16 * self.grain))
            chosen = large[np.isin(self._side_keys(self.rows["corners"][large]), split).any(axis=1)]
        return np.unique(np.concatenate(changed))

    def quarter(self, chosen: Array) -> Array:
        """Bisects them, and then both halves."""
        count, halves = len(self), self.bisect(chosen)
        return np.union1d(halves, self.bisect(np.append(chosen, count + np.arange(len(chosen)))))

    def cut(self, chosen: Array, planes: Array) -> Array:
        """Each along its plane, (normal, offset). The result is the patches that are new or changed."""
        heights = dot(self.rows["corners"][chosen], planes[:, None, :3]) - planes[:, 3:]
        slack, tops = np.maximum(_ON_PLANE * np.ptp(heights, axis=1), 0.01 * self.grain), self.rows["leaf"][chosen]
        rows, added = self._split_across(chosen, planes, slack)
        halves, rows = np.append(chosen[rows], added), np.tile(rows, 2)
        again, last = self._split_across(halves, planes[rows], slack[rows])  # a line crosses two sides
        self._lift_last_fork(
            tops[rows[again]], np.column_stack([halves[again], last, np.roll(halves, len(added))[again]])
        )
        return np.unique(np.append(halves, last))

    def _split_across(self, chosen: Array, planes: Array, slack: Array) -> tuple[Array, Array]:
        """Where its plane crosses a side. The result is which of them it does, and the new patches."""
        corners = self.rows["corners"][chosen]
        heights = dot(corners, planes[:, None, :3]) - planes[:, 3:]
        signs = np.sign(heights) * (np.abs(heights) > slack[:, None])
        crossed = _side_lengths(corners) * (signs * signs[:, _NEXT] < 0)
        rows = np.flatnonzero(crossed.any(axis=1))
        sides = crossed[rows].argmax(axis=1)
        start, end = heights[rows, sides], heights[rows, (sides + 1) % 3]
        return rows, self._split(chosen[rows], sides, start / (start - end), True)

    def _lift_last_fork(self, tops: Array, pieces: Array) -> None:
        """Two splits made three pieces. The second ran along the plane, and a lookup must ask about that first.

        across(along(a, b), c) becomes along(a, across(b, c)). `near` and `far` are the two pairs of children.
        """
        tree, near = self.tree, self.tree["children"][tops]
        inner = near + (tree["children"][near] == 0)
        far, along, across = tree["children"][inner], tree["line"][inner], tree["line"][tops]
        # The first two pieces lie on the two sides of the plane, and the third joins one of them.
        joined = (dot(self.rows["weights"][pieces[:, 2]].mean(axis=1), along) > 0).astype(int)
        each, leaves = np.arange(len(tops)), self.rows["leaf"]
        leaves[pieces[each, 1 - joined]] = near + 1 - joined
        leaves[pieces[each, joined]], leaves[pieces[:, 2]] = far + inner - near, far + 1 - (inner - near)
        tree["children"][inner], tree["line"][tops] = 0, along
        tree["children"][near + joined], tree["line"][near + joined] = far, across
        tree["may_be_wall"][near + joined] = False

    def _side_keys(self, corners: Array) -> Array:
        middles = np.round((corners + corners[:, _NEXT]) / (2 * self.grain) + 0.137)  # round numbers are common
        return hashed_rows(middles.reshape(-1, 3)).reshape(-1, 3)

    def _split(self, chosen: Array, sides: Array, shares: Array, may_be_wall: bool) -> Array:
        """Side k runs from corner k to the next, and is split a share of the way. The result is the new numbers."""
        self._check_count(len(self) + len(chosen))
        first, second, each = self.rows[chosen], self.rows[chosen], np.arange(len(chosen))
        start, end, opposite = sides, (sides + 1) % 3, (sides + 2) % 3
        for key in ("corners", "weights"):
            point = (1 - shares[:, None]) * first[key][each, start] + shares[:, None] * first[key][each, end]
            first[key][each, end] = second[key][each, start] = point
        first["nodes"][each, :, end] = second["nodes"][each, :, start] = NO_NODE

        lines = np.cross(first["weights"][each, opposite], first["weights"][each, end])
        self.tree["line"][first["leaf"]] = lines / np.abs(lines).max(axis=1, keepdims=True, initial=1e-300)
        self.tree["children"][first["leaf"]] = len(self.tree) + 2 * each
        self.tree["may_be_wall"][first["leaf"]] = may_be_wall
        for number, half in enumerate([first, second]):
            half["leaf"], half["size"] = len(self.tree) + 2 * each + number, sizes_of(half["corners"])
        self.tree = _joined(self.tree, np.zeros(2 * len(chosen), FORK))
        self.rows[chosen] = first
        self.rows = _joined(self.rows, second)
        return len(self) - len(chosen) + each


def _joined(first: Array, second: Array) -> Array:
    """As bytes, since numpy copies records a field at a time."""
    return np.concatenate([first.view(np.uint8), second.view(np.uint8)]).view(first.dtype)


def _side_lengths(corners: Array) -> Array:
    return length(corners[:, _NEXT] - corners)


def areas_of(corners: Array) -> Array:
    return length(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])) / 2


def sizes_of(corners: Array) -> Array:
    """The longest side; but 0 without an area, as nothing is gained by splitting a line."""
    longest = _side_lengths(corners).max(axis=1)
    return np.where(areas_of(corners) > 1e-9 * longest**2, longest, 0)
