import re
import subprocess

import pytest
from support.pipelines import PATHS, renderer_like

import renderer
from renderer.gpu import programs


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the cases that are marked as long")


def is_long(item):
    mark = item.get_closest_marker("long")
    return mark is not None and (not mark.args or item.name.partition("[")[2][:-1] in mark.args)


def pytest_collection_modifyitems(config, items):
    if not config.getoption("long"):
        config.hook.pytest_deselected(items=list(filter(is_long, items)))
        items[:] = [item for item in items if not is_long(item)]
    items.sort(key=lambda item: item.path.name != "test_window.py")  # the longest first, so workers finish together


@pytest.fixture(scope="session")
def gpu():
    with renderer.Renderer() as shared:
        yield shared


@pytest.fixture(scope="session")
def like_a_gpu():
    """Takes the path that real GPUs take, with none of the software driver's shortcuts."""
    with renderer_like("gpu") as shared:
        yield shared


@pytest.fixture(scope="session")
def like_software():
    with renderer_like("software") as shared:
        yield shared


@pytest.fixture(params=PATHS)
def on_each_path(request):
    return request.getfixturevalue("like_a_gpu" if request.param == "gpu" else "like_software")


@pytest.fixture
def draw(gpu):
    """Draws a scene, or the keys of one, to whole numbers that can be subtracted: (H, W, 3)."""

    def draw(scene=None, /, **keys):
        if not isinstance(scene, renderer.Scene):
            scene = renderer.Scene(**{"size": (96, 72), "samples": 1, "background": 0, **(scene or {}), **keys})
        return gpu.render(scene).color[..., :3].astype(int)

    return draw


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def every_shader_variant_is_valid_glsl(monkeypatch, tmp_path_factory, pytestconfig, validated=set()):  # noqa: B006
    """Mesa forgives more than other drivers do, so whatever a test compiles also goes to the reference compiler.

    Mesa also drops more unused uniforms, so each one that the reference compiler keeps must have been given a value.
    Without --long, a variant goes there only if one of its defines is new to its shaders.
    """
    compiled, supplied = {}, {}
    compile_program, bind = programs.Program.__init__, programs.Program.bind

    def record(self, gl, vertex, fragment, defines):
        self.sources = vertex.text(defines), fragment.text(defines)
        compile_program(self, gl, vertex, fragment, defines)
        traits = [self.sources] if pytestconfig.getoption("long") else [None, *defines.items()]
        compiled[self.sources] = {(vertex.files[0], fragment.files[0], trait) for trait in traits}

    def record_values(self, values):
        bind(self, values)
        supplied.setdefault(getattr(self, "sources", None), set(values))

    monkeypatch.setattr(programs.Program, "__init__", record)
    monkeypatch.setattr(programs.Program, "bind", record_values)
    yield
    for pair, traits in compiled.items():
        if traits <= validated:
            continue
        folder = tmp_path_factory.mktemp("glsl")
        for name, text in zip(("a.vert", "a.frag"), pair, strict=True):
            (folder / name).write_text(text)
        run = subprocess.run(
            ["glslangValidator", "-l", "-q", "a.vert", "a.frag"], cwd=folder, capture_output=True, text=True
        )
        assert run.returncode == 0, f"{folder}: {run.stdout}"
        # An image names its own binding, and needs no value.
        uniforms = set(
            re.findall(r"^(\S+?)(?:\[0\])?: offset -1,.*binding -1", run.stdout.split("Uniform block")[0], re.MULTILINE)
        )
        assert not (missing := uniforms - supplied.get(pair, uniforms)), f"{folder}: nothing is given for {missing}"
        validated.update(traits)


@pytest.fixture
def measured(record_property):
    """Records a figure, which `--junitxml` writes out. The manual's figures of accuracy come from these."""
    return lambda value: record_property("measured", float(value))
