"""Before the OpenGL driver starts. It is loaded on another core, while this one reads the input."""

import ctypes
import os
import sys
import threading
from contextlib import suppress

EGL_LIBRARY = "libEGL.so.1"
_EGL_PLATFORM_DEVICE = 0x313F

_loading: list[threading.Thread] = []


def compile_hastily() -> None:
    """llvmpipe then compiles in half the time, and draws the same pixels a little more slowly."""
    os.environ.setdefault("GALLIVM_PERF", "nopt")


def start_loading_driver() -> None:
    if sys.platform == "linux" and not _loading:
        _loading.append(threading.Thread(target=_load, name="driver loader"))
        _loading[0].start()


def wait_for_driver() -> None:
    for thread in _loading:
        thread.join()


def _load() -> None:
    """Through ctypes, which unlike moderngl lets Python run meanwhile. Making a context reports any failure."""
    with suppress(OSError):
        egl, pointer = ctypes.CDLL(EGL_LIBRARY), ctypes.c_void_p
        egl.eglGetProcAddress.restype = pointer
        query, display_of = map(egl.eglGetProcAddress, (b"eglQueryDevicesEXT", b"eglGetPlatformDisplayEXT"))
        if not query or not display_of:
            return
        device, count = pointer(), ctypes.c_int()
        ctypes.CFUNCTYPE(None, ctypes.c_int, pointer, pointer)(query)(1, ctypes.byref(device), ctypes.byref(count))
        if count.value:
            get_display = ctypes.CFUNCTYPE(pointer, ctypes.c_uint, pointer, pointer)(display_of)
            egl.eglInitialize(pointer(get_display(_EGL_PLATFORM_DEVICE, device, None)), None, None)
