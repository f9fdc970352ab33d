"""The shaders' layers, and their declared inputs."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import equation
from support.pictures import PROJECT
from support.raycast import unit

import renderer as r
from renderer import resources
from renderer.drawlist import build_drawlist
from renderer.gpu.glsl import Library
from renderer.gpu.programs import Inputs, floats
from renderer.gpu.renderer import drawing
from renderer.gpu.resources.targets import RGBA32
from renderer.gpu.software.pipeline import SoftwarePipeline

SHADERS = PROJECT / "shaders"
MODELS = ["phong", "blinn-phong", "cook-torrance", "ggx"]


def texts(*folders):
    return {path: path.read_text() for folder in folders for path in (SHADERS / folder).iterdir()}


@pytest.fixture
def device(monkeypatch):
    """With a copy of the shaders, in the test's own folder."""
    monkeypatch.setattr(resources, "SHADERS", Path(shutil.copytree(SHADERS, "shaders")))
    with r.Renderer() as own, drawing(own, build_drawlist(r.Scene())) as (pipeline, _):
        pipeline.device.targets.cleared("test", (4, 1), RGBA32)
        yield pipeline.device


def test_the_library_knows_neither_the_rasteriser_nor_the_driver():
    foreign = (
        r'\bv_\w+|\bgl_\w+|dFd[xy]|fwidth|\btexture\(|discard|llvmpipe|VERTEX_SHADER|#include "(?!lib/|reflectance/)'
    )
    assert [
        (path.name, found) for path, text in texts("lib", "reflectance").items() if (found := re.findall(foreign, text))
    ] == []


def test_only_the_software_folder_knows_its_shortcuts():
    others = texts(*(path.name for path in SHADERS.iterdir() if path.is_dir() and path.name != "software"))
    assert [
        path.name for path, text in others.items() if re.search("RELAY|FROM_VERTICES|FACES_AWAY|software/", text)
    ] == []


def test_every_shader_tests_only_declared_defines_and_none_is_idle():
    library = Library(SoftwarePipeline._WRAPPERS)
    paths = [path for path in SHADERS.rglob("*") if path.suffix in (".vert", ".frag")]
    shaders = [library.shader(path.relative_to(SHADERS).as_posix()) for path in paths]
    assert library.declared - set().union(*(shader.names for shader in shaders)) == set()
    included = {SHADERS / file for shader in shaders for file in shader.files}
    assert set(SHADERS.rglob("*.glsl")) - included == {SHADERS / "defines.glsl"}


@pytest.mark.parametrize(
    ("text", "inputs", "message"),
    [
        ("", Inputs({"HAS_UV": True}), 'HAS_UV is not declared.*did you mean "HAS_UVS"'),
        ("", Inputs({"DITHERED": False}), "DITHERED is not declared"),
        ("\n\n#if defined(DITHER) && SAMPELS > 1\n#endif", Inputs(), 'a.frag:4: SAMPELS is not declared.*"SAMPLES"'),
        ("#ifndef dither\n#endif", Inputs(), "a.frag:2: dither is not declared"),
        ('#ifdef DITHER\n#include "lib/color.glsl"\n#endif', Inputs(), "a.frag:3: an #include stands inside an #if"),
        ('#include "lib/colour.glsl"', Inputs(), "lib/colour.glsl: cannot be read"),
        ("", Inputs(values={"tnit": (1, 1, 1, 1)}), "no value is given for tint"),
    ],
)
def test_a_misspelt_input_fails(device, text, inputs, message):
    main = "uniform vec4 tint; out vec4 color; void main() { color = tint; }"
    Path("shaders/a.frag").write_text(f'#include "lib/math.glsl"\n{text}\n{main}')
    with pytest.raises(r.ContextError, match=message):
        device.fill("a.frag", inputs)


def test_one_program_lights_hits_of_every_model_without_a_rasteriser(device):
    """As a ray tracer would: each pixel makes its own hit and material, and only some have a map."""
    Path("shaders/a.frag").write_text("""
#include "lib/lighting.glsl"
#include "lib/normals.glsl"
uniform vec3 N, L, V;
out vec4 color;
vec4 picture_texel(MapKind kind, vec2 st, mat2 steps) { return vec4(st.xxx, 1.0); }
void main() {
    int i = int(gl_FragCoord.x);
    Hit hit = Hit(vec3(0), N, 1.0, vec4(0), vec2(0.5), vec2(0), vec4(1), vec3(0), 1.0);
    Footprint footprint = Footprint(mat2x3(0), mat2x3(0), mat2(0), mat2(0));
    Material material;
    material.unmapped = plain_surface(mat4(vec3(0.8), 1.0, vec3(0), 32.0, vec3(0.2), 0.5, vec4(0)));
    material.unmapped.reflectance = i;
    MapKind kind = MapKind(0, i % 2 == 0 ? NO_MAP : PICTURE, UVS, REPEAT, REPEAT, true, false);
    material.color_map = Map(kind, mat3x4(1), mat2x3(0));
    Surface surface = surface_at(hit, material, footprint);
    Point point = mapped_point(hit, material, footprint, V);
    Light light = Light(DIRECTIONAL, vec3(0), vec3(1), vec3(1), L, vec3(0), 0.0, vec3(0), 0.0, 0.0, 0.0, 0.0);
    Lighting sum = NO_LIGHT;
    add_light(sum, light, response_to(arrival_at(light, hit.position), angles_at(point, L), surface), vec3(1));
    color = vec4(total(terms_of(surface, sum)), 1.0);
}""")
    N, L, V = unit(np.array([[0.1, 0, 1], [0.5, 0.1, 1], [-0.6, 0.1, 1]]))
    defines = {f"USES_{model.upper().replace('-', '_')}": True for model in MODELS} | {"TEXTURE": True}
    device.fill("a.frag", Inputs(defines, {"N": floats(N), "L": floats(L), "V": floats(V)}))
    drawn = np.frombuffer(device.gl.fbo.read(components=1, dtype="f4"), np.float32)
    materials = [equation.DEFAULTS | {"diffuse": diffuse} for diffuse in (0.8, 0.4, 0.8, 0.4)]
    expected = [np.sum(equation.reflect(*case, N, L, V)) for case in zip(MODELS, materials, strict=True)]
    assert np.allclose(drawn, expected, rtol=1e-4)
