"""A scene given as plain data, rebuilt for Mitsuba 3. The tests take it as a reference, and the race as a peer.

Objects have `mesh` (positions, faces and perhaps normals, in the world) and `material`, with colours that are linear.
"""

import mitsuba as mi
import numpy as np

mi.set_variant("scalar_rgb")


def rgb(value, scale=1):
    return {"type": "rgb", "value": (np.broadcast_to(value, 3) * scale).tolist()}


def bsdf_of(material):
    color, is_ggx = material.get("diffuse", 0.8), material.get("reflectance") == "ggx"
    rough = {"distribution": "ggx", "alpha": material.get("roughness", 0.5) ** 2}
    if material.get("transmission"):
        glass = {"int_ior": material.get("ior", 1.5), "ext_ior": 1.0, "specular_transmittance": rgb(color)}
        return {"type": "roughdielectric", **rough, **glass} if is_ggx else {"type": "dielectric", **glass}
    bsdf = {"type": "roughconductor", **rough} if is_ggx else {"type": "diffuse", "reflectance": rgb(color)}
    if weight := material.get("reflectivity"):
        bsdf = {"type": "blendbsdf", "weight": weight, "body": bsdf, "mirror": {"type": "conductor"}}
    return {"type": "twosided", "both": bsdf} if material.get("two_sided", True) else bsdf


def shape_of(thing):
    mesh, material, properties = thing["mesh"], thing["material"], mi.Properties()
    properties["bsdf"] = mi.load_dict(bsdf_of(material))
    if "emission" in material:
        radiance = rgb(material["emission"], material.get("emission_strength", 1))
        properties["emitter"] = mi.load_dict({"type": "area", "radiance": radiance})
    shape = mi.Mesh("mesh", len(mesh["positions"]), len(mesh["faces"]), properties, "normals" in mesh)
    values = mi.traverse(shape)
    values["vertex_positions"] = np.ravel(mesh["positions"]).astype(np.float32)
    values["faces"] = np.ravel(mesh["faces"]).astype(np.uint32)
    values.update()
    if "normals" in mesh:  # after the update, which works them out anew
        values["vertex_normals"] = np.ravel(mesh["normals"]).astype(np.float32)
        values.update()
    return shape


def emitter_of(light):
    strength = rgb(light.get("color", 1), np.pi * light.get("intensity", 1))
    if light["type"] == "directional":
        return {"type": "directional", "direction": list(light["direction"]), "irradiance": strength}
    assert tuple(light["attenuation"]) == (0, 0, 1)
    return {"type": "point", "position": list(light["position"]), "intensity": strength}


def load(scene, sky=None, sampler="independent"):
    """`sky` is a picture of radiance that stands in for the ambient light."""
    camera, (width, height) = scene["camera"], scene["size"]
    parts = [*map(shape_of, scene["objects"]), *map(emitter_of, scene["lights"])]
    if sky is not None:
        turn = mi.ScalarTransform4f().rotate([0, 1, 0], 180)  # its picture's centre is +Z
        parts.append({"type": "envmap", "bitmap": mi.Bitmap(sky), "to_world": turn})
    elif np.any(scene["ambient"]):
        parts.append({"type": "constant", "radiance": rgb(scene["ambient"])})
    sensor = {
        "type": "perspective",
        "fov": camera.get("fov", 40),
        "fov_axis": "y",
        "to_world": mi.ScalarTransform4f().look_at(camera["position"], camera["target"], [0, 1, 0]),
        "film": {"type": "hdrfilm", "width": width, "height": height, "rfilter": {"type": "box"}},
        "sampler": {"type": sampler},
    }
    integrator = {"type": "path", "max_depth": scene.get("bounces", 8) + 2}
    named = {f"part{number}": part for number, part in enumerate(parts)}
    return mi.load_dict({"type": "scene", "integrator": integrator, "sensor": sensor, **named})


def radiance(loaded, paths, seed=0):
    return np.array(mi.render(loaded, spp=paths, seed=seed))[..., :3]
