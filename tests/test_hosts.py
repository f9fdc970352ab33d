"""Inside other programs, and on other systems and drivers."""

import shlex
import sys
import threading

import moderngl
import pytest
from support.desktop import virtual_screen
from support.pictures import cli, python

import renderer as r
from renderer.gpu import context
from renderer.tools.batch import workers
from renderer.tools.shell import command_line

HOSTS = {
    "glx": "",
    "egl": "glfw.window_hint(glfw.CONTEXT_CREATION_API, glfw.EGL_CONTEXT_API)",
    "gles": "glfw.window_hint(glfw.CONTEXT_CREATION_API, glfw.EGL_CONTEXT_API)\n"
    "glfw.window_hint(glfw.CLIENT_API, glfw.OPENGL_ES_API); glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)",
}


@pytest.mark.parametrize("host", HOSTS)
@pytest.mark.parametrize("is_first", [True, False])
def test_inside_another_programs_context(monkeypatch, host, is_first):
    program = f"""
import ctypes, glfw, renderer as r
scene = r.Scene(objects=[{{"mesh": {{"shape": "box"}}, "material": {{"diffuse": "red", "unlit": True}}}}], size=(9, 9))
early = None if {is_first} else r.Renderer()
glfw.init()
{HOSTS[host]}
glfw.make_context_current(glfw.create_window(8, 8, "", None, None))

def call(name, *arguments):
    ctypes.CFUNCTYPE(None)(glfw.get_proc_address(name))(*arguments)

call("glClearColor", *map(ctypes.c_float, (0, 1, 0, 1)))
with early or r.Renderer() as gpu:
    print(gpu.render(scene).color[4, 4], r.probe(scene, 4, 4).object_id)
call("glClear", 0x4000)
call("glReadPixels", 0, 0, 1, 1, 0x1908, 0x1401, pixel := (ctypes.c_ubyte * 4)())
print(list(pixel))
"""
    with virtual_screen() as display:
        monkeypatch.setenv("DISPLAY", display)
        assert python(program) == "[255   0   0 255] 0\n[0, 255, 0, 255]\n"


def test_a_hosts_moderngl_context_stays_the_default_and_current():
    program = """
import moderngl, renderer as r
host = moderngl.create_context(standalone=True, backend="egl")
target = host.simple_framebuffer((1, 1))
r.render(r.Scene(size=(4, 4)))
target.clear(0, 1, 0)
print(moderngl.get_context() is host, list(target.read()))
"""
    assert python(program) == "True [0, 255, 0]\n"


def test_the_device_that_is_asked_for_wins_over_glcontexts_variable(monkeypatch):
    monkeypatch.setenv("GLCONTEXT_DEVICE_INDEX", "30")
    with r.Renderer(device=0) as gpu:
        assert gpu.info["device"] == 0
    with pytest.raises(r.ContextError, match="device 30"):
        r.Renderer()


def test_where_threads_own_windows_a_context_is_made_on_one_that_lasts(monkeypatch):
    makers, made, create = [], [], moderngl.create_context
    monkeypatch.setattr(context, "_THREADS_OWN_WINDOWS", True)
    monkeypatch.setattr(
        moderngl, "create_context", lambda **keys: makers.append(threading.current_thread()) or create(**keys)
    )
    (thread := threading.Thread(target=lambda: made.append(r.Renderer()))).start()
    thread.join()
    with made[0] as gpu:
        assert makers[0].is_alive() and gpu.render(r.Scene(size=(1, 1), background=1)).color.min() == 255


def test_doctor_fails_a_driver_that_gives_no_ids():
    assert "softpipe" in cli("doctor", status=3, env={"GALLIUM_DRIVER": "softpipe"}).stderr


def test_printed_commands_are_quoted_for_windows(monkeypatch):
    words = ["renderer", "my scene.json", "--set", 'terms=["ambient"]', "a=[1,2]", "C:\\x"]
    assert shlex.split(command_line(words)) == words
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(words) == 'renderer "my scene.json" --set "terms=[\\"ambient\\"]" "a=[1,2]" C:\\x'


def test_no_more_workers_are_started_than_windows_can_wait_for(monkeypatch):
    started, start = [], workers._Worker
    monkeypatch.setattr(workers, "_MOST_WORKERS", 1)
    monkeypatch.setattr(workers, "_Worker", lambda: started.append(1) or start())
    with pytest.warns(r.RendererWarning, match="1 workers at most"):
        assert all(r.render_many([r.Scene(size=(1, 1))] * 2, jobs=2)) and started == [1]


def test_at_double_scale_the_window_still_fits_the_screen(monkeypatch):
    program = """
import ctypes
x11 = ctypes.CDLL("libX11.so.6")
x11.XOpenDisplay.restype = x11.XDefaultRootWindow.restype = ctypes.c_void_p
display = ctypes.c_void_p(x11.XOpenDisplay(None))
root, resources, string = ctypes.c_void_p(x11.XDefaultRootWindow(display)), ctypes.c_long(23), ctypes.c_long(31)
x11.XChangeProperty(display, root, resources, string, 8, 0, b"Xft.dpi: 192\\n", 13)
x11.XCloseDisplay(display)
from renderer.viewer.window.glfw_window import Window
for size in [(1200, 600), (300, 200)]:
    with Window(size) as window:
        print(window.scale, window.size)
"""
    with virtual_screen("1280x900") as display:
        monkeypatch.setenv("DISPLAY", display)
        assert python(program) == "2.0 (1280, 640)\n2.0 (600, 400)\n"
