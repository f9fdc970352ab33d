"""The radiance and the albedo, and the files that hold light."""

import io
from pathlib import Path

import numpy as np
import OpenEXR
import pytest
from support.equation import encode
from support.pictures import cli, read, same
from support.scenes import FRONT, quad, random_scene, sun, wall

import renderer as r
from renderer.formats.models.parts import IS_LINEAR


def lit_wall(**keys):
    """In its middle, I = 0.25 + 6 kd."""
    thing = {
        "mesh": quad(),
        "scale": 0.5,
        "material": {"diffuse": (1, 0.5, 0), "specular": 0, "emission": 1, "emission_strength": 0.25},
    }
    return r.Scene(
        **{
            "objects": [thing],
            "lights": [sun(intensity=6)],
            "ambient": 0,
            "camera": FRONT,
            "size": (16, 16),
            "paths": 4,
        }
        | keys
    )


@pytest.mark.parametrize("illumination", ["local", "ray-tracing", "path-tracing", "radiosity"])
@pytest.mark.parametrize(("space", "half"), [("display", 0.5), ("linear", 0.21404)])
def test_radiance_is_the_equations_sum_whatever_is_done_to_the_picture(gpu, illumination, space, half):
    scene = lit_wall(illumination=illumination, color_space=space, background=0.5, exposure=0.1, dither=True)
    scene.tone_mapping = "neutral"
    frame = gpu.render(scene, outputs=["color", "radiance", "albedo"])
    assert frame.radiance.dtype == frame.albedo.dtype == np.float32 and frame.radiance.shape == (16, 16, 3)
    assert frame.radiance[8, 8] == pytest.approx(0.25 + 6 * np.array([1, half, 0]), rel=2e-3)
    assert frame.radiance[0, 0] == pytest.approx([half] * 3, rel=1e-3)
    assert frame.albedo[8, 8] == pytest.approx([1, half, 0], abs=1e-4) and not frame.albedo[0, 0].any()
    assert (frame.color == gpu.render(scene).color).all()


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
def test_translucent_layers_are_not_clamped(on_each_path, illumination):
    scene = lit_wall(background="transparent", override={"opacity": 0.5}, illumination=illumination)
    radiance = on_each_path.render(scene, outputs=["radiance"]).radiance
    assert radiance[8, 8] == pytest.approx([3.125, 1.625, 0.125], rel=2e-3) and not radiance[0, 0].any()


def test_the_picture_is_the_radiance_encode(on_each_path):
    scene = r.Scene(**random_scene(2, (330, 280)) | {"color_space": "linear", "samples": 1})
    frame = on_each_path.render(scene, outputs=["color", "radiance"])
    assert same(255 * encode(frame.radiance.clip(0, 1)), frame.color[..., :3], 1)
    smooth = on_each_path.render(scene, samples=4, outputs=["radiance"]).radiance
    assert smooth.mean() == pytest.approx(frame.radiance.mean(), rel=0.01) and (smooth != frame.radiance).any()


def test_a_linear_material_in_a_display_scene_gives_display_values(gpu):
    scene = lit_wall(lights=[sun(intensity=0.5)])
    scene.objects.append(r.Object(mesh=quad(), position=(0, 0, 1), scale=0.2, material={"diffuse": 0.5, "specular": 0}))
    IS_LINEAR.set(scene.objects[1].material, True)
    frame = gpu.render(scene, outputs=["color", "radiance", "albedo"])
    assert frame.albedo[8, 8] == pytest.approx([0.5] * 3, abs=1e-3)
    assert 255 * frame.radiance[8, 8] == pytest.approx(frame.color[8, 8, :3], abs=0.6)


def test_exr_and_hdr_outputs_hold_the_radiance(gpu):
    Path("a.json").write_text(
        '{"objects": [{"mesh": {"shape": "torus"}}], "size": [40, 30], "exposure": 0.1, '
        '"background": "transparent", "lights": [{"type": "directional", "intensity": 30}]}'
    )
    frame = gpu.render(r.load("a.json"), outputs=["color", "radiance"])
    cli("render", "a.json", "-o", "a.exr", "--outputs", "radiance,albedo")
    rgba = OpenEXR.File("a.exr").channels()["RGBA"].pixels
    assert frame.radiance.max() > 10 and (rgba[..., :3] == frame.radiance).all()
    assert (rgba[..., 3] * 255).round() == pytest.approx(frame.color[..., 3])
    assert (np.load("a.radiance.npy") == frame.radiance).all() and read("a.albedo.png").max() == 255
    frame.save("a.hdr")
    rgbe = np.frombuffer(Path("a.hdr").read_bytes()[-40 * 30 * 4 :], np.uint8).reshape(30, 40, 4)
    assert rgbe[..., :3] * 2.0 ** (rgbe[..., 3:] - 136.0) == pytest.approx(frame.radiance, rel=0.004)
    with pytest.raises(r.SceneError, match='add "radiance"'):
        gpu.render(r.load("a.json")).save("b.exr")


def test_a_frame_goes_to_bytes(gpu):
    frame = gpu.render(lit_wall(), outputs=["color", "radiance"])
    for kind, start in [(None, b"\x89PNG"), ("jpg", b"\xff\xd8"), ("WEBP", b"RIFF"), (".exr", b"v/1")]:
        frame.save(file := io.BytesIO(), kind)
        assert file.getvalue().startswith(start)
    frame.save(path="named.dat", format="png")
    assert (read("named.dat") == frame.color).all()
    with pytest.raises(r.SceneError, match="binary file"):
        frame.save(io.StringIO())


def write_exr(name, **channels):
    OpenEXR.File({"type": OpenEXR.scanlineimage, "compression": OpenEXR.ZIP_COMPRESSION}, channels).write(name)


@pytest.mark.parametrize("kind", [np.float16, np.float32])
def test_exr_is_read_as_linear_light(gpu, kind):
    light = np.array([[[4, 0.5, 0.125]] * 2, [[0.25, -0.001, 1]] * 2], kind)
    write_exr("a.exr", RGB=light)
    glowing = wall(
        {"diffuse": 1, "unlit": True, "texture": {"file": "a.exr", "filter": "nearest"}}, color_space="linear"
    )
    radiance = gpu.render(r.Scene(**glowing), outputs=["radiance"]).radiance
    assert radiance[[4, -4], 9] == pytest.approx(light[:, 0].clip(0), abs=1e-3)
    write_exr("sky.exr", **{"beauty.Y": np.full((4, 8), 3, kind)})
    sky = r.Scene(environment="sky.exr", background="environment", color_space="linear", size=(4, 4))
    assert gpu.render(sky, outputs=["radiance"]).radiance == pytest.approx(3)


def test_a_damaged_exr_is_named(gpu, capsys):
    write_exr("a.exr", RGB=np.random.default_rng(0).random((40, 40, 3), np.float32))
    whole = Path("a.exr").read_bytes()
    for length in (6, 200, len(whole) // 2):
        Path("cut.exr").write_bytes(whole[:length])
        with pytest.raises(r.SceneError, match=r"cut\.exr: .*cut off"):
            gpu.render(r.Scene(environment="cut.exr"))
    assert not capsys.readouterr().out
