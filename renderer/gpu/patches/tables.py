"""Patches and their values, on the GPU."""

from renderer.drawlist.patches.table import patch_table
from renderer.drawlist.triangles import Triangles
from renderer.geometry.arrays import Array
from renderer.geometry.patches import Patches
from renderer.gpu.device import Device
from renderer.gpu.programs import Inputs
from renderer.gpu.trace.tables import row_bits, upload


def table_inputs(device: Device, name: str, patches: Patches, triangles: Triangles, values: Array) -> Inputs:
    """`values` are (patches, 2, 3, texels, 4)."""
    table, first_roots = patch_table(patches, triangles, values)
    given = {
        f"{name}_table": upload(device, table),
        f"{name}_form": (first_roots, values.shape[3]),
        "first_triangle": 0,
    }
    return Inputs({"ROW_BITS": row_bits(device)}, given)
