"""A traced pixel's rays, as a tree."""

from collections.abc import Iterable

from renderer.drawlist import DrawList
from renderer.gpu.trace.probe import TracedRay
from renderer.tools.probe.findings import RayResult, triple


def ray_tree(drawlist: DrawList, rays: Iterable[TracedRay]) -> list[RayResult]:
    eye, instances, found, results = drawlist.view.frustum.eye, drawlist.world.graph.instances, list(rays), []
    for number, ray in enumerate(found):
        origin, end = (ray.origin + way * ray.direction for way in (ray.start, ray.end if ray.instance >= 0 else 0))
        parent = next((other for other in reversed(range(number)) if _leads_to(found[other], ray)), None)
        results.append(
            RayResult(
                "eye" if parent is None else _kind(ray, found[parent]),
                parent,
                triple(origin + eye),
                triple(ray.direction),
                triple(end + eye) if ray.instance >= 0 else None,
                instances[ray.instance].title if ray.instance >= 0 else None,
                triple(ray.weight),
                triple(ray.light),
            )
        )
    return results


def _leads_to(earlier: TracedRay, ray: TracedRay) -> bool:
    if ray.start > 0:
        return bool((earlier.origin == ray.origin).all() and (earlier.direction == ray.direction).all())
    return earlier.instance >= 0 and earlier.bounce == ray.bounce - 1


def _kind(ray: TracedRay, parent: TracedRay) -> str:
    if ray.start > 0:
        return "passed"
    return "refracted" if ray.direction @ parent.facet < 0 else "scattered" if ray.is_scattered else "reflected"
