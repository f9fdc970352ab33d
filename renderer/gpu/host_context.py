"""Stepping out of another program's OpenGL context, and back into it.

A thread has one current context. glcontext neither puts back the one that it found, nor notices when EGL refuses to
take over from GLX. Libraries that the process has not loaded hold no context, and are not loaded for this.
"""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from renderer.gpu.preload import EGL_LIBRARY

_POINTER = ctypes.c_void_p
_EGL_DRAW, _EGL_READ, _EGL_OPENGL_API = 0x3059, 0x305A, 0x30A2
_SYSTEM: str = sys.platform
_libraries: dict[str, ctypes.CDLL] = {}

Restore = Callable[[], object]


@contextmanager
def outside_host_context() -> Iterator[None]:
    """No context is current at the start of the block, and after it the host's is again."""
    leavers = {"win32": [_leave_wgl], "darwin": [_leave_cgl]}.get(_SYSTEM, [_leave_glx, _leave_egl])
    restores = [restore for leave in leavers if (restore := leave())]
    try:
        yield
    finally:
        for restore in reversed(restores):
            restore()


def has_egl_context() -> bool:
    return (egl := _loaded(EGL_LIBRARY)) is not None and bool(_call(egl, "eglGetCurrentContext"))


def _loaded(name: str) -> ctypes.CDLL | None:
    if name not in _libraries:
        try:
            _libraries[name] = ctypes.CDLL(name, mode=os.RTLD_NOLOAD)
        except OSError:
            return None
    return _libraries[name]


def _call(library: Any, name: str, *arguments: int | None) -> int | None:
    """Every argument and result here is a handle, or a number that fits one."""
    function = library[name]
    function.restype, function.argtypes = _POINTER, [_POINTER] * len(arguments)
    result: int | None = function(*arguments)
    return result


def _leave_glx() -> Restore | None:
    glx = _loaded("libGLX.so.0") or _loaded("libGL.so.1")
    if glx is None or not (context := _call(glx, "glXGetCurrentContext")):
        return None
    display, draw, read = (_call(glx, f"glXGetCurrent{part}") for part in ("Display", "Drawable", "ReadDrawable"))
    _call(glx, "glXMakeContextCurrent", display, None, None, None)
    return lambda: _call(glx, "glXMakeContextCurrent", display, draw, read, context)


def _leave_egl() -> Restore | None:
    if (egl := _loaded(EGL_LIBRARY)) is None:
        return None
    api, context = egl.eglQueryAPI(), _call(egl, "eglGetCurrentContext")  # the host may use OpenGL ES
    display = _call(egl, "eglGetCurrentDisplay")
    draw, read = (_call(egl, "eglGetCurrentSurface", kind) for kind in (_EGL_DRAW, _EGL_READ))
    if context:
        _call(egl, "eglMakeCurrent", display, None, None, None)
    egl.eglBindAPI(_EGL_OPENGL_API)

    def restore() -> None:
        egl.eglBindAPI(api)
        if context:
            _call(egl, "eglMakeCurrent", display, draw, read, context)

    return restore


@cache
def _system_library() -> Any:
    if sys.platform == "win32":
        return ctypes.WinDLL("opengl32")
    return ctypes.CDLL("/System/Library/Frameworks/OpenGL.framework/OpenGL")


def _leave_wgl() -> Restore:
    wgl = _system_library()
    device, context = _call(wgl, "wglGetCurrentDC"), _call(wgl, "wglGetCurrentContext")
    _call(wgl, "wglMakeCurrent", None, None)
    return lambda: _call(wgl, "wglMakeCurrent", device, context)


def _leave_cgl() -> Restore:
    cgl = _system_library()
    context = _call(cgl, "CGLGetCurrentContext")
    _call(cgl, "CGLSetCurrentContext", None)
    return lambda: _call(cgl, "CGLSetCurrentContext", context)
