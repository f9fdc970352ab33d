"""Finding an OpenGL context, and using it safely from threads and forked processes."""

import os
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import TYPE_CHECKING, Any

import moderngl

from renderer.errors import ContextError
from renderer.gpu.host_context import has_egl_context, outside_host_context
from renderer.gpu.preload import EGL_LIBRARY, wait_for_driver

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

_SOFTWARE = ("llvmpipe", "softpipe", "swrast", "swiftshader", "software", "basic render", "gdi generic")
_MOST_DEVICES = 32
_DEVICE_VARIABLE = "GLCONTEXT_DEVICE_INDEX"
_THREADS_OWN_WINDOWS = sys.platform == "win32"
_REMEDIES = {
    "linux": "install Mesa with: apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri "
    "(on Fedora: dnf install mesa-libEGL mesa-dri-drivers)",
    "win32": "install the graphics card's driver, or put all of Mesa's DLLs (opengl32.dll, libgallium_wgl.dll and the "
    f"rest) in {sys.base_prefix}, beside the python.exe that virtual environments start",
    "darwin": "OpenGL comes with macOS, but needs a logged-in session",
}

_creation = threading.Lock()
_abandoned: list[moderngl.Context] = []
_process_with_driver: int | None = None


def _refuse_after_fork() -> None:
    if _process_with_driver not in (None, os.getpid()):
        raise ContextError(
            "this process was forked from one that had used OpenGL, where the driver would hang; "
            'start workers with multiprocessing.get_context("spawn")'
        )


class Context:
    """An OpenGL context that is current only inside `with context.current()`, and in one thread at a time."""

    def __init__(self, gl: moderngl.Context, backend: str, device: int | None = None) -> None:
        global _process_with_driver
        _process_with_driver = os.getpid()
        gl.gc_mode = "context_gc"  # objects that Python lets go of wait for gl.gc()
        self.gl = gl
        self.info: dict[str, Any] = {
            "renderer": gl.info["GL_RENDERER"],
            "vendor": gl.info["GL_VENDOR"],
            "version": gl.info["GL_VERSION"],
            "backend": backend,
            "device": device,
            "software": any(name in gl.info["GL_RENDERER"].lower() for name in _SOFTWARE),
            "max_samples": min(
                gl.max_samples, *(gl.info[f"GL_MAX_{kind}_TEXTURE_SAMPLES"] for kind in ("COLOR", "DEPTH"))
            ),
            "max_size": min(
                gl.info["GL_MAX_TEXTURE_SIZE"], gl.info["GL_MAX_RENDERBUFFER_SIZE"], *gl.info["GL_MAX_VIEWPORT_DIMS"]
            ),
        }
        self._lock = threading.Lock()
        # The garbage collector may strike in the middle of another context's frame, so releasing has to wait.
        self._abandon = weakref.finalize(self, _abandoned.append, gl)
        if backend != "native":  # a new context is current in the thread that made it, which keeps others from it
            gl.__exit__(None, None, None)  # type: ignore[no-untyped-call]

    @property
    def closed(self) -> bool:
        return not self._abandon.alive

    @contextmanager
    def current(self) -> Iterator[None]:
        """Not to be nested."""
        _refuse_after_fork()
        _release_abandoned()
        with self._lock:
            if self.closed:
                raise ContextError("this renderer is closed; make a new one")
            with outside_host_context(), self.gl:
                if self.info["backend"] == "EGL" and not has_egl_context():
                    raise ContextError(
                        "EGL would not make the renderer's context current; draw in a process of its own"
                    )
                try:
                    yield
                except moderngl.Error as error:
                    raise ContextError(f"the OpenGL driver ({self.info['renderer']}) failed: {error}") from error
                finally:
                    self.gl.gc()

    def close(self) -> None:
        if _process_with_driver == os.getpid():
            with self._lock:
                self._abandon()
            _release_abandoned()


def _release_abandoned() -> None:
    with suppress(IndexError):  # until none is left, whichever thread took the last
        while True:
            gl = _abandoned.pop()
            gl.objects.clear()  # they go with their context
            with outside_host_context():
                gl.release()


def headless_context(device: int | None = None, *, require_hardware: bool = False) -> Context:
    """The first GPU that works, or failing that a software driver."""
    _refuse_after_fork()
    _release_abandoned()
    wait_for_driver()
    failures: list[str] = []
    fallback = None
    with _creation:
        if device is None and (wanted := os.environ.get(_DEVICE_VARIABLE, "")).isdecimal():
            device = int(wanted)
        for context in _candidates(device, failures):
            if not context.info["software"]:
                return context
            fallback = fallback or context
    if fallback is not None and require_hardware:
        fallback.close()
        raise ContextError(
            f"hardware was required, but there is only the software driver {fallback.info['renderer']}; "
            "install the GPU's driver, or allow software"
        )
    if fallback is not None:
        return fallback
    reasons = "; ".join(dict.fromkeys(failures))
    if device is not None:
        raise ContextError(f"device {device} gives no OpenGL 3.3 ({reasons}); `renderer doctor` shows one that works")
    raise ContextError(f"no OpenGL 3.3 driver was found ({reasons}); {_REMEDIES.get(sys.platform, _REMEDIES['linux'])}")


def _create(backend: str, index: int | None, settings: dict[str, Any]) -> Context:
    """The host finds all as it was: its current context, moderngl's default one, and the environment."""
    store = moderngl._store  # type: ignore[attr-defined]
    default, wanted = store.default_context, os.environ.pop(_DEVICE_VARIABLE, None)  # it would override `index`
    try:
        with outside_host_context():
            return Context(moderngl.create_context(require=330, standalone=True, **settings), backend, index)
    finally:
        store.default_context = default
        os.environ.update({} if wanted is None else {_DEVICE_VARIABLE: wanted})


@cache
def _lasting_thread() -> "ThreadPoolExecutor":
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(1, "OpenGL contexts")


def _on_a_lasting_thread(create: Callable[[], Context]) -> Context:
    """On Windows a context has a hidden window, which ends with the thread that made it."""
    is_at_risk = _THREADS_OWN_WINDOWS and threading.current_thread() is not threading.main_thread()
    return _lasting_thread().submit(create).result() if is_at_risk else create()


def _candidates(device: int | None, failures: list[str]) -> Iterator[Context]:
    def attempt(backend: str, index: int | None, /, **settings: Any) -> list[Context]:
        try:
            return [_on_a_lasting_thread(lambda: _create(backend, index, settings))]
        except Exception as error:  # glcontext raises nothing more specific
            failures.append(f"{backend}: {error}")
            return []

    if sys.platform in ("darwin", "win32"):
        if device:
            failures.append("only EGL, on Linux, can choose among devices")
        else:
            yield from attempt("native", None)
        return
    for index in range(_MOST_DEVICES) if device is None else [device] if device >= 0 else []:
        # EGL hands out every OpenGL function itself, so libGL, and with it X11, need not be installed.
        found = attempt("EGL", index, backend="egl", device_index=index, libgl=EGL_LIBRARY, libegl=EGL_LIBRARY)
        if not found and any(
            end in failures[-1] for end in ("device index", "not loaded", "not found", "QueryDevices")
        ):
            break
        yield from found


def window_context(loader: Any) -> Context:
    """The context of a window. `loader` has `load_opengl_function`, and makes it current in a `with` block."""
    _refuse_after_fork()
    with _creation, outside_host_context(), loader:
        moderngl.init_context(loader)
        return Context(moderngl.get_context(), "window")
