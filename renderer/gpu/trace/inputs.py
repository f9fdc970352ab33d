"""The camera, the lights and the sky, as the tracers take them."""

from renderer.drawlist import DrawList
from renderer.drawlist.trace.emitters import sky_distribution
from renderer.drawlist.trace.table import Table
from renderer.geometry.arrays import length
from renderer.gpu.device import Device
from renderer.gpu.glsl import Define
from renderer.gpu.lighting import lighting_inputs, surroundings_of, with_both_spaces
from renderer.gpu.programs import Inputs, columns, floats
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.raster.lens import lens_inputs
from renderer.gpu.resources.textures import environment_colors
from renderer.gpu.trace.tables import upload
from renderer.scene.pixels import Pixels

PENUMBRA_RAYS = 64  # for each pixel and light


def tracer_inputs(frame: FrameState) -> Inputs:
    device, drawlist, scene = frame.device, frame.drawlist, frame.drawlist.scene
    given = frame.gathered_light() | lighting_inputs(device, drawlist) | frame.traced_scene | _camera_inputs(drawlist)
    given |= frame.prepasses
    given = with_both_spaces(given, device, drawlist)
    surroundings = surroundings_of(drawlist)
    shown_to = "CAMERA" if drawlist.shows_environment else "REFRACTED" if drawlist.environment else "POLISHED"
    defines: dict[str, Define] = {
        "LINEAR": drawlist.linear,
        "OUTPUT_RADIANCE": drawlist.gives_radiance,
        "ENVIRONMENT_SHOWN_FROM": surroundings is not None and shown_to,
        "TRANSPARENT_BACKGROUND": drawlist.is_transparent,
    }
    values = {
        "background": floats(drawlist.background_color),
        "exposure": 1.0 if drawlist.gives_radiance else scene.exposure,
        "bounces": scene.bounces,
        "seed": drawlist.short_seed,
        "reflectance_table": device.textures.reflectance_table(for_rays=True, with_sheen=drawlist.has_sheen),
        "environment_terms": floats([term in scene.terms for term in ("diffuse", "specular")]),
    }
    return given | Inputs(defines, values) | (sky_inputs(frame) if scene.illumination == "path-tracing" else Inputs())


def sky_inputs(frame: FrameState) -> Inputs:
    """For aiming at the environment."""
    device, linear = frame.device, frame.drawlist.linear
    if (pixels := surroundings_of(frame.drawlist)) is None:
        return Inputs()
    return Inputs(values=device.textures.once(pixels, ("sky", linear), lambda: _sky_values(device, pixels, linear)))


def _sky_values(device: Device, pixels: Pixels, linear: bool) -> dict[str, object]:
    (texels, size), table = sky_distribution(environment_colors(pixels, linear)), Table()
    table.add(texels)
    return {"sky_table": upload(device, table), "sky_size": size}


def _camera_inputs(drawlist: DrawList) -> Inputs:
    frustum = drawlist.view.frustum
    first, last = drawlist.view.window
    values = {
        "camera_axes": columns(frustum.from_local),
        "picture_corner": floats(first),
        "pixel_size": floats((last - first) / drawlist.view.size),
        "picture_size": drawlist.view.size,
        "target_distance": float(length(drawlist.view.target - frustum.eye)),
        "depth_range": floats([frustum.near, frustum.far]),
    }
    return Inputs({"ORTHOGRAPHIC": not frustum.perspective}, values) | lens_inputs(drawlist.view.lens)
