"""Which pipeline suits a driver."""

from renderer.gpu.context import Context
from renderer.gpu.raster.pipeline import Pipeline
from renderer.gpu.software.pipeline import SoftwarePipeline


def pipeline_for(context: Context) -> Pipeline:
    return (SoftwarePipeline if context.info["software"] else Pipeline)(context)
