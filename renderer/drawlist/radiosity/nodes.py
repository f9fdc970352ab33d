"""Nodes: the points at which light is gathered. There is one at each corner, for each side, and neighbours share it.

A corner often lies right on a wall, so its node is moved a little way into its patch, and lifted off it.
"""

import numpy as np

from renderer.drawlist.triangles import Triangles
from renderer.geometry.arrays import Array, hashed_rows, length
from renderer.geometry.patches import NO_NODE, Patches, areas_of

# Shares of the way to the centroid. A node stands clear of a wall, so that rounding cannot make it see the wrong patch.
_OUTLINE_INSET, _NODE_INSET, _MOST_INSET = 0.004, 0.06, 0.1
_HIGH = 0.03  # of a patch's size. What hovers lower than this counts as standing on it

NODE = np.dtype([("position", "f4", 4), ("normal", "f4", 4), ("facet", "f4", 4)])  # as `radiosity/gather.frag` reads it


def sides_of(patches: Patches, triangles: Triangles, chosen: Array) -> tuple[Array, Array]:
    """Each of these patches, once for each side that takes light; and that side: 0 for the front, 1 for the back."""
    chosen = chosen[patches.rows["size"][chosen] > 0]
    backs = chosen[triangles.is_two_sided[patches.rows["root"][chosen]]]
    return np.append(chosen, backs), np.repeat([0, 1], [len(chosen), len(backs)])


def _inset(rows: Array, triangles: Triangles, least: float) -> tuple[Array, Array]:
    """How far each corner is moved, and how far it must be lifted."""
    corners = rows["corners"]
    clearances = triangles.clearances[rows["root"]] + 2e-7 * np.abs(corners).max(axis=(1, 2), initial=0)
    heights = 2 * areas_of(corners) / rows["size"]
    shares = np.clip(24 * clearances / heights, least, _MOST_INSET)  # it moves a third of that share of the height
    lifts = clearances + _OUTLINE_INSET * heights / 64  # far less than that, to stay under a roof that meets the floor
    return shares[:, None, None] * (corners.mean(axis=1, keepdims=True) - corners), lifts


def outlines(patches: Patches, triangles: Triangles, owners: Array, sides: Array) -> Array:
    """For `radiosity/contacts.frag`: three points just inside and above each patch, and a step further up."""
    rows = patches.rows[owners]
    ups = triangles.facets[rows["root"]] * (1 - 2 * sides[:, None])
    moves, lifts = _inset(rows, triangles, _OUTLINE_INSET)
    points = rows["corners"] + moves + (lifts[:, None] * ups)[:, None]
    return _padded(np.hstack([points, (_HIGH * rows["size"][:, None] * ups)[:, None]]))


class Candidates:
    """The corners that have no node yet, each with the node that it would have alone."""

    def __init__(self, patches: Patches, triangles: Triangles) -> None:
        lacks = patches.rows["nodes"] == NO_NODE
        owners, sides = sides_of(patches, triangles, np.flatnonzero(lacks[:, 0].any(axis=1)))
        rows, (each, corners) = patches.rows[owners], np.nonzero(lacks[owners, sides])
        moves, lifts = _inset(rows, triangles, _NODE_INSET)
        self.owners, self.sides, self.corners, self.roots = owners[each], sides[each], corners, rows["root"][each]
        signs, places, moves = 1 - 2 * self.sides[:, None], rows["corners"][each, corners], moves[each, corners]
        facets = signs * triangles.facets[self.roots]
        normals = signs * triangles.normals_at(self.roots, rows["weights"][each, corners])
        # Where the surface bends, the node must clear the neighbouring triangles too.
        lifts = lifts[each] + 2 * length(moves) * length(np.cross(normals, facets))

        self.nodes = np.zeros(len(each), NODE)
        for key, vectors in zip(
            NODE.names or (), [places + moves + lifts[:, None] * normals, normals, facets], strict=True
        ):
            self.nodes[key][:, :3] = vectors
        self._heights = _HIGH * rows["size"][each]
        self.keys = hashed_rows(np.round(np.hstack([places / patches.grain, 100 * normals]) + 0.137))
        self.order = np.lexsort((-areas_of(rows["corners"])[each] / rows["size"][each], self.keys))
        """Those in one place stand together, with that of the widest patch first."""

    def sight_lines(self, first: Array, second: Array) -> Array:
        """As `outlines`, from one's node to the other's."""
        start, end = self.nodes["position"][first], self.nodes["position"][second]
        return np.stack(
            [start, end, end, self._heights[second, None] * self.nodes["normal"][second]], axis=1, dtype="f4"
        )


def node_on(triangles: Triangles, root: int, position: Array, to_eye: Array) -> Array:
    """Anywhere on a triangle, on the side that is seen."""
    facet = triangles.facets[root] * np.sign(triangles.facets[root] @ to_eye)
    lift = (
        8 * triangles.clearances[root] + 1e-6 * np.abs(position).max() - (position - triangles.corners[root, 0]) @ facet
    )
    return _padded(np.array([position + lift * facet, facet, facet])).reshape(-1).view(NODE)


def _padded(vectors: Array) -> Array:
    texels = np.zeros((*vectors.shape[:-1], 4), np.float32)
    texels[..., :3] = vectors
    return texels
