"""Asks the shaders for the figures behind a pixel."""

import numpy as np

from renderer.drawlist import DrawList, build_drawlist
from renderer.drawlist.lights import PlacedLight
from renderer.errors import SceneError
from renderer.formats.files import PathLike
from renderer.gpu.raster.data import user_ids
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.raster.pipeline import Pipeline
from renderer.gpu.raster.probe import PixelReader
from renderer.gpu.renderer import Renderer, drawing, shared_renderer
from renderer.gpu.trace.probe import rays_of
from renderer.scene import Scene
from renderer.scene.values import grey, read_whole
from renderer.tools.probe.findings import Findings, LightTerms, VertexResult, triple
from renderer.tools.probe.rays import ray_tree
from renderer.tools.probe.text import describe
from renderer.tools.recipe import Recipe

_WITHOUT_LIGHT = {
    None: "there is no surface here",
    "unlit": "the surface is unlit",
    "replace": "the surface is unlit",
    "ground": "the ground only darkens the background",
    "holdout": "the surface is a holdout, and shows the background",
}


class Probe(Findings):
    """Findings that print as a report."""

    def __str__(self) -> str:
        return describe(self)


def probe(scene: Scene | PathLike, x: int, y: int, *, renderer: Renderer | None = None) -> Probe:
    """Explain the pixel `x` from the left and `y` from the top. The figures come from the shaders that draw it."""
    drawlist = build_drawlist(Recipe().open(scene))
    x, y, (width, height) = read_whole(x), read_whole(y), drawlist.view.size
    if not (0 <= x < width and 0 <= y < height):
        raise SceneError(f"pixel {x}, {y} is outside the picture; x runs from 0 to {width - 1}, and y to {height - 1}")
    with drawing(renderer or shared_renderer(), drawlist) as (pipeline, frame):
        return probe_frame(pipeline, frame, x, y)


def probe_frame(pipeline: Pipeline, frame: FrameState, x: int, y: int) -> Probe:
    frame = pipeline.prepared(frame)
    reader, drawlist = PixelReader(pipeline, frame, x, y), frame.drawlist
    placed = sorted(drawlist.lights, key=lambda light: light.index)
    lights = [LightTerms(light.index, light.source.name, light.source.type) for light in placed]
    result = Probe((x, y), triple(reader.pixel), float(reader.pixel[3]), lights)
    if reader.ids[0] < 0 and drawlist.occlusion.ground is not None:
        result.shading = "ground"
    if reader.ids[0] >= 0:
        _read_surface(result, reader, drawlist)
        if frame.solution and drawlist.world.graph.instances[reader.ids[0]].material.has_patches:
            share = frame.solution.direct_share(
                int(reader.ids[0]), int(reader.ids[1]), np.array(result.position), np.array(result.view)
            )
            result.environment, result.bounced = (triple(part * result.environment) for part in (share, 1 - share))
    for terms, light in zip(lights, placed, strict=True):
        if result.shading in _WITHOUT_LIGHT:
            terms.reason = _WITHOUT_LIGHT[result.shading]
        else:
            _read_light(terms, light, reader)
    if drawlist.is_traced:
        result.rays = ray_tree(drawlist, rays_of(frame, x, y))
        result.mirrored = result.glass = result.tint = grey(0.0)  # the rays have these
        result.sum = triple(np.sum([ray.light for ray in result.rays], axis=0))
    if drawlist.scene.illumination == "path-tracing":
        result.sum, result.ambient, result.environment = triple(reader.traced_light), grey(0.0), grey(0.0)
    return result


def _read_surface(result: Probe, reader: PixelReader, drawlist: DrawList) -> None:
    world, eye = drawlist.world, drawlist.view.frustum.eye
    instance = world.graph.instances[reader.ids[0]]
    given, material = world.graph.material_table.materials[instance.material_row], instance.material
    names = (name for name, each in drawlist.scene.materials.items() if each is given)
    result.object_id, result.face_id = (int(ids[0, 0]) for ids in user_ids(world, reader.ids[None, None]).values())
    result.object = instance.title
    result.material = next(names, given.name)
    result.shading, result.reflectance, result.reflectivity = (
        "holdout" if material.is_holdout else material.shading,
        material.reflectance,
        material.reflectivity,
    )
    position = reader.read("position")
    result.position, result.opacity = triple(position[:3] + eye), float(position[3]) if material.translucent else 1.0
    figures = {
        "normal": "normal",
        "view": "to_eye",
        "texture": "texture_color",
        "mirrored": "mirrored_color",
        "sum": "sum",
    }
    figures |= {"emission": "emission_term", "ambient": "global_ambient_term", "environment": "environment_term"}
    figures |= {"glass": "glass_term", "tint": "refracted_share"} if material.glass else {}
    figures |= {"scattered": "scattered_term"} if material.scatters else {}
    for key, figure in figures.items():
        setattr(result, key, triple(reader.read(figure)))
    if instance.geometry.vertices.uvs is not None:
        result.uv = triple(reader.read("uv"))[:2]
    if material.shading == "gouraud":
        for vertex, weight in enumerate(reader.read("vertex_weights")[:3]):
            place, normal, color = (
                reader.read(figure, vertex=vertex)[:3] for figure in ("lit_position", "lit_normal", "sum")
            )
            result.vertices.append(VertexResult(triple(place + eye), triple(normal), triple(color), float(weight)))


def _read_light(terms: LightTerms, light: PlacedLight, reader: PixelReader) -> None:
    figures = {"L": "to_light", "H": "halfway", "R": "mirrored_light"}
    for key, figure in (figures | {term: f"{term}_term" for term in ("ambient", "diffuse", "specular")}).items():
        setattr(terms, key, triple(reader.read(figure, light)))
    terms.n_dot_l, terms.attenuation, terms.spot = triple(reader.read("factors", light))
    terms.visibility = float(reader.read("visibility", light)[:3].mean())
    if np.max([terms.diffuse, terms.specular]) > 0:
        return
    causes = {
        "it is switched off": not light.colors[1:].any(),
        "the point is outside the cone": terms.spot <= 0,
        "it is behind the surface": terms.n_dot_l <= 0,
        "the point is in shadow": terms.visibility <= 0,
        "the material reflects none of its colour": True,
    }
    terms.reason = next(cause for cause, holds in causes.items() if holds)
