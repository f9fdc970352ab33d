"""Draws a scene of plain data with glLight and glMaterial, in a compatibility context."""

import ctypes
import os
from contextlib import contextmanager

import numpy as np

from support.raycast import camera_axes, matrix_of

os.environ["PYOPENGL_PLATFORM"] = "egl"
from OpenGL import EGL, GL

SURFACELESS = 0x31DD


@contextmanager
def compatibility_context(width, height):
    display = EGL.eglGetPlatformDisplayEXT(SURFACELESS, EGL.EGL_DEFAULT_DISPLAY, None)
    EGL.eglInitialize(display, None, None)
    wanted = [EGL.EGL_SURFACE_TYPE, EGL.EGL_PBUFFER_BIT, EGL.EGL_RENDERABLE_TYPE, EGL.EGL_OPENGL_BIT]
    wanted += [EGL.EGL_RED_SIZE, 8, EGL.EGL_ALPHA_SIZE, 8, EGL.EGL_DEPTH_SIZE, 24, EGL.EGL_NONE]
    config, count = EGL.EGLConfig(), EGL.EGLint()
    EGL.eglChooseConfig(display, wanted, ctypes.pointer(config), 1, ctypes.pointer(count))
    EGL.eglBindAPI(EGL.EGL_OPENGL_API)
    surface = EGL.eglCreatePbufferSurface(display, config, [EGL.EGL_WIDTH, width, EGL.EGL_HEIGHT, height, EGL.EGL_NONE])
    context = EGL.eglCreateContext(display, config, EGL.EGL_NO_CONTEXT, None)
    EGL.eglMakeCurrent(display, surface, surface, context)
    try:
        yield
    finally:
        EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, EGL.EGL_NO_CONTEXT)
        EGL.eglDestroyContext(display, context)
        EGL.eglDestroySurface(display, surface)


def rgba(color):
    return [*np.broadcast_to(color, 3), 1]


def set_light(name, light):
    GL.glEnable(name)
    for key, value in [("ambient", GL.GL_AMBIENT), ("color", GL.GL_DIFFUSE), ("specular", GL.GL_SPECULAR)]:
        GL.glLightfv(name, value, rgba(light[key]))
    if light["type"] == "directional":
        GL.glLightfv(name, GL.GL_POSITION, [*-np.array(light["direction"]), 0])
        return
    GL.glLightfv(name, GL.GL_POSITION, [*light["position"], 1])
    for term, value in enumerate(light["attenuation"]):
        GL.glLightf(name, GL.GL_CONSTANT_ATTENUATION + term, value)
    if light["type"] == "spot":
        GL.glLightfv(name, GL.GL_SPOT_DIRECTION, light["direction"])
        GL.glLightf(name, GL.GL_SPOT_CUTOFF, light["cutoff"])
        GL.glLightf(name, GL.GL_SPOT_EXPONENT, light["exponent"])


def draw_object(thing):
    GL.glPushMatrix()
    GL.glMultMatrixd(matrix_of(thing).T)
    for key in ("ambient", "diffuse", "specular", "emission"):
        GL.glMaterialfv(GL.GL_FRONT_AND_BACK, getattr(GL, f"GL_{key.upper()}"), rgba(thing["material"][key]))
    GL.glMaterialf(GL.GL_FRONT_AND_BACK, GL.GL_SHININESS, thing["material"]["shininess"])
    corners = np.ravel(thing["mesh"]["faces"])
    positions, normals = (np.array(thing["mesh"][key], np.float32)[corners] for key in ("positions", "normals"))
    GL.glVertexPointer(3, GL.GL_FLOAT, 0, positions)
    GL.glNormalPointer(GL.GL_FLOAT, 0, normals)
    GL.glDrawArrays(GL.GL_TRIANGLES, 0, len(corners))
    GL.glPopMatrix()


def render(scene):
    (width, height), camera = scene["size"], scene["camera"]
    with compatibility_context(width, height):
        GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
        for capability in (GL.GL_DEPTH_TEST, GL.GL_LIGHTING, GL.GL_NORMALIZE):
            GL.glEnable(capability)
        GL.glLightModeli(GL.GL_LIGHT_MODEL_LOCAL_VIEWER, 1)
        GL.glLightModeli(GL.GL_LIGHT_MODEL_COLOR_CONTROL, GL.GL_SEPARATE_SPECULAR_COLOR)
        GL.glLightModelfv(GL.GL_LIGHT_MODEL_AMBIENT, rgba(scene["ambient"]))
        GL.glMatrixMode(GL.GL_PROJECTION)
        top = np.tan(np.radians(camera["fov"]) / 2)
        GL.glFrustum(-top * width / height, top * width / height, -top, top, 1, 50)
        GL.glMatrixMode(GL.GL_MODELVIEW)
        view = np.eye(4)
        view[:3, :3] = camera_axes(camera)
        view[:3, 3] = -view[:3, :3] @ camera["position"]
        GL.glLoadMatrixd(view.T)
        for number, light in enumerate(scene["lights"]):
            set_light(GL.GL_LIGHT0 + number, light)
        GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
        GL.glEnableClientState(GL.GL_NORMAL_ARRAY)
        for thing in scene["objects"]:
            draw_object(thing)
        pixels = GL.glReadPixels(0, 0, width, height, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE)
    return np.frombuffer(pixels, np.uint8).reshape(height, width, 4)[::-1, :, :3].astype(int)
