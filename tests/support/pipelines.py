"""Renderers that take one path, whatever the driver."""

import renderer as r
from renderer.gpu.raster.pipeline import Pipeline
from renderer.gpu.software.pipeline import SoftwarePipeline

PATHS = {"gpu": Pipeline, "software": SoftwarePipeline}


def renderer_like(path):
    renderer = r.Renderer()
    with renderer._context.current():
        renderer._pipeline = PATHS[path](renderer._context)
    return renderer
