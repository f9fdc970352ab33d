"""Patches and their light, as the table that `patches/lookup.glsl` reads."""

import math

import numpy as np

from renderer.drawlist.trace.table import Table, bits
from renderer.drawlist.triangles import Triangles
from renderer.geometry.arrays import Array, dot
from renderer.geometry.patches import Patches


def patch_table(patches: Patches, triangles: Triangles, values: Array) -> tuple[Table, int]:
    """The tree, a record for each patch, and where each instance's roots begin; and the address of the last.

    `values` are by patch, side and corner, with one or two texels each.
    """
    weights, table = patches.rows["weights"], Table()
    duals = np.cross(weights[:, [1, 2]], weights[:, [2, 0]])  # they turn the root's weights into the patch's own
    duals /= np.maximum(dot(duals[:, 0], weights[:, 0]), 1e-30)[:, None, None]
    records = np.zeros((len(patches), 1 + math.prod(values.shape[1:]) // 4, 4), np.float32)
    records[:, 0, :3], records[:, 1:] = duals[:, 1], values.reshape(records[:, 1:].shape)

    forks, leaves, first_record = patches.tree, patches.rows["leaf"], len(patches.tree) + -len(patches.tree) % 4
    tree = np.column_stack([bits(forks["line"]), 2 * forks["children"] + forks["may_be_wall"]])
    tree[leaves, :3], tree[leaves, 3] = bits(duals[:, 0]), -(first_record + records.shape[1] * np.arange(len(patches)))
    table.add(tree)
    table.add(records)
    return table, table.add(np.repeat(triangles.firsts.astype(np.int32), 4))
