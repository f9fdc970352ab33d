"""Everything that one picture needs, and nothing that needs OpenGL."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from renderer.drawlist.animation.players import clip_of, tree_of
from renderer.drawlist.animation.timeline import at_its_time, label_of
from renderer.drawlist.backdrop import backdrop_of
from renderer.drawlist.cache import world_of
from renderer.drawlist.coplanar import depth_ranks
from renderer.drawlist.framing import describe_outliers, subject_of
from renderer.drawlist.lights import SHADOW_ORDER, PlacedLight, place_lights
from renderer.drawlist.maps import Map
from renderer.drawlist.material_table import OPACITY
from renderer.drawlist.materials import MaterialState
from renderer.drawlist.occlusion import Occlusion, occlusion_of
from renderer.drawlist.radiosity.meshing import require_few_triangles
from renderer.drawlist.shadows.enclosures import entered_casters
from renderer.drawlist.shadows.indoors import is_indoors
from renderer.drawlist.shadows.limits import require_few_polygons, warn_of_limits
from renderer.drawlist.shadows.maps import ShadowPlan, plan_shadow
from renderer.drawlist.trace.meshes import require_traceable
from renderer.drawlist.variants import check_variant
from renderer.drawlist.view import View, is_automatic, view_of
from renderer.drawlist.world import Batch, Drawable, World
from renderer.errors import SceneError, warn
from renderer.formats.images.reading import pixels_of
from renderer.formats.models.rig import RIG
from renderer.formats.scene_file import files_of, place_in_messages
from renderer.geometry.arrays import Array
from renderer.scene import Camera, Scene
from renderer.scene.color import to_linear
from renderer.scene.lights import IS_DEFAULT_KEY
from renderer.scene.node import given_keys
from renderer.scene.pixels import Pixels
from renderer.scene.problems import shown
from renderer.scene.root import BOUNCING, TRACED, WITH_PATCHES, environment_conflicts
from renderer.scene.values import Triple, grey


@dataclass(frozen=True, eq=False)
class DrawList:
    scene: Scene  # for its plain settings
    camera: Camera  # as it was given
    world: World
    material_rows: Array
    view: View
    opaque: list[Batch]
    translucent: list[Batch]
    lights: list[PlacedLight]
    environment: Pixels | None
    backdrop: Map | None
    occlusion: Occlusion
    occluders: list[Batch] | None = None  # in a layer of points and lines: the faces that hide them
    gives_radiance: bool = False  # in place of the finished colours
    is_preview: bool = False  # see `preview.py`

    @property
    def batches(self) -> list[Batch]:
        return self.opaque + self.translucent

    @property
    def is_traced(self) -> bool:
        return self.scene.illumination in TRACED

    @property
    def has_patches(self) -> bool:
        return self.scene.illumination in WITH_PATCHES

    @property
    def bounces_light(self) -> bool:
        return self.scene.illumination in BOUNCING

    @property
    def aims_at_environment(self) -> bool:
        """Its bright parts then cast shadows."""
        return self.scene.illumination == "path-tracing" and self.environment is not None

    @property
    def catches_shadows(self) -> bool:
        return self.world.columns.has_holdouts or self.occlusion.ground is not None

    @property
    def needs_solution(self) -> bool:
        return _needs_solution(self.scene, self.world)

    @property
    def short_seed(self) -> int:
        """The scene's seed in 32 bits, for shaders."""
        return int(np.random.SeedSequence(self.scene.seed).generate_state(1)[0])

    @property
    def place(self) -> str:
        return place_in_messages(self.scene)

    @property
    def materials(self) -> list[MaterialState]:
        """Those that may be seen."""
        is_local = not (self.is_traced or self.needs_solution)
        seen = [batch.drawable for batch in self.batches] if is_local else self.world.columns.drawables
        return [drawable.material for drawable in seen]

    @property
    def has_sheen(self) -> bool:
        return any("SHEEN" in each.coatings.kinds for each in self.materials)

    def width_of(self, drawable: Drawable) -> float:
        """Of its points or lines, in pixels."""
        return drawable.material.width or drawable.geometry.point_size(self.view.size[1])

    def instance_rows(self, origin: Array) -> Array:
        return self.world.instance_rows(origin, self.material_rows)

    @cached_property
    def entered(self) -> Array:
        return entered_casters(self.world, self.view.frustum)

    def shadow_plan(self, light: PlacedLight) -> ShadowPlan:
        return plan_shadow(self.world, light.emitter, light.source.shadow_size, self.entered)

    @cached_property
    def casters_state(self) -> object:
        """Equal for two draw lists whose casters cast the same shadows."""
        columns = self.world.columns
        has_glass = any(drawable.material.glass for drawable in columns.drawables)
        rows = self.material_rows[columns.material_row[self.world.casters]]
        return self.world.casters_state, (rows if has_glass else rows[:, OPACITY]).tobytes()

    @cached_property
    def linear(self) -> bool:
        """The colour space of the picture as a whole. Where that is `display`, single materials may be linear."""
        drawables = self.world.columns.drawables
        return all(each.material.linear for each in drawables) if drawables else self.scene.color_space == "linear"

    @property
    def is_transparent(self) -> bool:
        source = self.backdrop and self.backdrop.source
        return self.scene.background == "transparent" and (source is None or getattr(source, "has_alpha", False))

    @property
    def shows_environment(self) -> bool:
        return self.scene.background == "environment" and self.backdrop is None

    @property
    def background_color(self) -> Triple:
        """As displayed."""
        return grey(0.0) if isinstance(self.scene.background, str) else self.scene.background

    @property
    def clear_color(self) -> tuple[float, float, float, float]:
        if isinstance(self.scene.background, str) or self.occluders is not None:
            return 0, 0, 0, 0
        is_decoded = self.gives_radiance and self.linear
        red, green, blue = to_linear(self.background_color).tolist() if is_decoded else self.background_color
        return red, green, blue, 1


def _needs_solution(scene: Scene, world: World) -> bool:
    """Whether some light is worked out on patches. Paths need none for what scatters."""
    return scene.illumination in WITH_PATCHES or (
        world.columns.scatters_anywhere and scene.illumination != "path-tracing"
    )


def _why_unseen(world: World, camera: Camera) -> str:
    if not len(world):
        return "every object is hidden or has nothing to draw"
    low, high = ([float(f"{value:.4g}") for value in corner] for corner in world.bounds)
    clipping = ', and check "near" and "far"' if camera.near or camera.far else ""
    return f"the objects lie between {low} and {high}, so aim the camera there{clipping}"


def _let_in(light: PlacedLight, world: World, view: View) -> PlacedLight:
    """Indoors the default key light would light nothing, so there it casts no shadows unless it is told to."""
    is_free = light.shadow != "none" and IS_DEFAULT_KEY.of(light.source) and "shadow" not in given_keys(light.source)
    return (
        replace(light, shadow="none") if is_free and is_indoors(world, view.frustum, light.emitter.direction) else light
    )


def _warn_if_undivided(scene: Scene, world: World, place: str) -> None:
    for each in (
        each for each in world.graph.instances if each.tolerance and each.material.shading in ("flat", "gouraud")
    ):
        if scene.illumination in TRACED or not each.material.may_be_divided:
            needs = 'it needs "illumination": "local", and no "scattering"'
            warn(f'{place}{each.label}.subdivide: "adaptive" is left out; {needs}')
            return


def build_drawlist(scene: Scene, camera: Camera | None = None, size: tuple[int, int] | None = None) -> DrawList:
    if not isinstance(scene, Scene):
        raise SceneError(f"expected a Scene, not {shown(scene)}; use load(path), or Scene(objects=[...])")
    scene, motion = at_its_time(scene, camera)
    if problems := list(environment_conflicts(scene)):
        raise SceneError(*problems)
    world, camera = world_of(scene), camera or scene.camera
    view, seen = view_of(camera, world, size or scene.size, motion)
    place, is_solved = place_in_messages(scene), _needs_solution(scene, world)
    if scene.objects and not len(seen):
        warn(f"{place}camera: nothing is in view; {_why_unseen(world, camera)}")
    if is_automatic(camera) and len(far := subject_of(world).left_out):
        outliers = describe_outliers(world, far)
        warn(
            f'{place}camera: framing leaves out {outliers}, far from the rest; give "position" and "target" to see them'
        )
    lights = place_lights(
        scene, view.frustum, anything_casts=bool(len(world.casters) and (len(seen) or is_solved or scene.ground))
    )
    lights = sorted(
        (_let_in(light, world, view) for light in lights), key=lambda light: SHADOW_ORDER.index(light.shadow)
    )
    for light in lights:
        require_few_polygons(world, light, place)
        warn_of_limits(world, light)
    if scene.denoise and scene.illumination != "path-tracing":
        warn(f'{place}denoise: is left out, as only "illumination": "path-tracing" is denoised')
    for node in world.graph.choosers:
        clip_of(node, RIG.of(tree_of(node, files_of(scene))), label_of(scene, node))
    for node in world.graph.with_variants:
        check_variant(node, files_of(scene), label_of(scene, node))
    if world.columns.tolerances.any():
        _warn_if_undivided(scene, world, place)
    if is_solved:
        require_few_triangles(world, world.columns.scatters | (scene.illumination in WITH_PATCHES), place)
    if is_solved or scene.illumination in TRACED or any(light.shadow == "ray" for light in lights):
        require_traceable(world, place)
    if (occlusion := occlusion_of(scene, world, motion)) != Occlusion():
        require_traceable(world, place, 'leave out "ground" and "ambient_occlusion"')
    if occlusion.ground is not None and not (
        len(world.casters) and (occlusion.reach or any(light.shadow != "none" for light in lights))
    ):
        warn(f'{place}ground: nothing falls on it; it needs faces that cast shadows, and a light with "shadow"')
    translucent = world.columns.translucent[seen]
    return DrawList(
        scene,
        camera,
        world,
        world.graph.material_table.rows,
        view,
        world.batches(seen[~translucent], depth_ranks(world)),
        world.batches(seen[translucent], depth_ranks(world)),
        lights,
        None if scene.environment is None else pixels_of(scene.environment, files_of(scene)),
        backdrop_of(scene, view.size),
        occlusion,
    )
