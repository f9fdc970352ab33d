"""A probe's findings, for people to read."""

from collections.abc import Iterable, Iterator

from renderer.tools.probe.findings import Findings, LightTerms, RayResult


def _row(label: str, values: Iterable[float] | None, remark: str = "") -> str:
    figures = "".join(f" {round(value, 4) + 0:9.4f}" for value in values or ())
    return f"  {label:<16}{figures:<30}  {remark}".rstrip()


def describe(probe: Findings) -> str:
    levels = " ".join(str(round(255 * value)) for value in probe.color)
    head = f"pixel {probe.pixel[0]}, {probe.pixel[1]} is {levels}"
    if probe.object is None:
        return f"{head}: the background, as no surface is there" + ", with any shadow on the ground" * (
            probe.shading == "ground"
        )
    material = f'material "{probe.material}"' if probe.material else "an unnamed material"
    is_lit = probe.shading not in ("unlit", "replace", "holdout")
    method = f"{probe.shading} shading, {probe.reflectance}" if is_lit else f"{probe.shading}, which takes no light"
    lines = [f"{head}: {probe.object}, triangle {probe.face_id}, {material}; {method}"]
    lines += [_row("P", probe.position), _row("N", probe.normal), _row("V", probe.view)]
    lines += [_row("UV", probe.uv)] if probe.uv else []
    lines.append(_row("T", probe.texture, "texture times vertex colour"))
    for light in probe.lights if is_lit else []:
        lines += _light_lines(light, probe)
    for number, vertex in enumerate(probe.vertices):
        lines += [f"vertex {number}, weight {vertex.weight:.4f}", _row("P", vertex.position), _row("N", vertex.normal)]
        lines.append(_row("result", vertex.color))
    return "\n".join([*lines, *_ray_lines(probe), "sum", *_sum_lines(probe, is_lit)])


def _light_lines(light: LightTerms, probe: Findings) -> Iterator[str]:
    name = f' "{light.name}"' if light.name else ""
    yield f"lights[{light.index}]{name}, {light.type}" + (
        f": no direct light, as {light.reason}" if light.reason else ""
    )
    yield _row("L", light.L)
    yield _row("R", light.R) if probe.reflectance == "phong" else _row("H", light.H)
    factors = {
        "N.L": light.n_dot_l,
        "attenuation": light.attenuation,
        "spot": light.spot,
        "visibility": light.visibility,
    }
    yield "  " + ", ".join(f"{label} {value:.4f}" for label, value in factors.items())
    yield from (_row(term, getattr(light, term)) for term in ("ambient", "diffuse", "specular"))


def ray_labels(rays: list[RayResult]) -> list[str]:
    """Indented by their depth in the tree."""
    depths: list[int] = []
    for ray in rays:
        depths.append(0 if ray.parent is None else depths[ray.parent] + 1)
    return [f"{'  ' * depth}{ray.kind} -> {ray.object or 'out'}" for depth, ray in zip(depths, rays, strict=True)]


def _ray_lines(probe: Findings) -> Iterator[str]:
    if labels := ray_labels(probe.rays):
        width = max(map(len, labels))
        yield f"{'rays':<{width + 4}}{'weight':<23}adds"
        for label, ray in zip(labels, probe.rays, strict=True):
            weight, light = (" ".join(f"{value:6.4f}" for value in values) for values in (ray.weight, ray.light))
            yield f"  {label:<{width}}  {weight}   {light}"


def _sum_lines(probe: Findings, is_lit: bool) -> Iterator[str]:
    if is_lit:
        terms = [term for light in probe.lights for term in (light.ambient, light.diffuse, light.specular)]
        yield _row("emission", probe.emission)
        if probe.bounced is not None:
            yield _row("glows and sky", probe.environment, "direct, from the patches")
            yield _row("bounced", probe.bounced, "by other surfaces")
        else:
            yield _row("global ambient", probe.ambient)
        if any(probe.environment) and probe.bounced is None:
            yield _row("environment", probe.environment)
        yield _row("lights", [sum(term[channel] for term in terms) for channel in range(3)])
    if any(probe.scattered):
        yield _row("scattered", probe.scattered, "from under the surface")
    if any(probe.glass):
        yield _row("glass reflects", probe.glass)
    if probe.reflectivity and not probe.rays:
        yield _row("mirrored", probe.mirrored, f"blended in at {probe.reflectivity:g}")
    yield _row("I", probe.sum, "with all that the rays add" if probe.rays else "")
    if any(probe.tint):
        yield _row("tint", probe.tint, "times what lies behind the glass, which is added")
    blending = f", and blending at opacity {probe.opacity:.3g}" if probe.opacity < 1 and not probe.rays else ""
    yield _row("pixel", probe.color, f"after exposure, clamping and encoding{blending}")
