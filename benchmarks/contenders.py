"""Each renderer's way to draw a workload. A contender sets its scene up, and returns a function that draws a frame.

All hide back faces, but for those of cards, and hand back arrays.
They run in processes of their own, as their OpenGL contexts do not mix.
"""

import os
from functools import partial

import numpy as np

from benchmarks.workloads import BACKGROUND, FOV, SUN
from renderer.geometry.transforms import affine, look_along


def once_each(things, make):
    """One mesh for each distinct shape, shared by the things that have it."""
    made = {id(thing.shape): thing.shape for thing in things}
    return {key: make(shape) for key, shape in made.items()}


def ours(work, has_defaults=False):
    import renderer as r

    meshes = once_each(
        work.things, lambda s: r.Mesh(positions=s.positions, faces=s.faces, normals=s.normals, uvs=s.uvs)
    )
    objects = [
        r.Object(
            mesh=meshes[id(t.shape)],
            position=t.position,
            material=r.Material(
                diffuse=t.color,
                texture=t.shape.texture,
                two_sided=t.is_card or has_defaults,
                opacity=t.opacity,
                alpha_cutoff=0.5 if t.is_card and t.opacity == 1 else None,
            ),
        )
        for t in work.things
    ]
    lights = [
        r.PointLight(position=at, color=color, attenuation=(0.1, 0, 0.25), shadow="none") for at, color in work.lamps
    ]
    lights = lights or [r.DirectionalLight(direction=SUN, shadow="map" if work.shadows else "none")]
    scene = r.Scene(
        size=work.size, samples=4, background=BACKGROUND, objects=objects, lights=None if has_defaults else lights
    )
    scene.camera = r.Camera(target=work.target, fov=FOV)
    gpu, outputs = r.Renderer(), ("color", "depth") if work.depth else ("color",)

    def draw(frame):
        scene.camera.position = work.eye(frame)
        for number, position in work.moves(frame):
            objects[number].position = position
        for positions, normals in work.deformations(frame):
            objects[0].mesh.positions, objects[0].mesh.normals = positions, normals
        return gpu.render(scene, outputs=outputs).color

    return draw


def pyrender(work):
    os.environ["PYOPENGL_PLATFORM"] = "egl"
    import pyrender as p

    scene, nodes = p.Scene(bg_color=BACKGROUND, ambient_light=[0.05] * 3), []
    for thing in work.things:  # a primitive holds its material, so things of different colours cannot share one
        shape = thing.shape
        texture = (
            None
            if shape.texture is None
            else p.Texture(source=shape.texture, source_channels="RGBA"[: shape.texture.shape[2]])
        )
        material = p.MetallicRoughnessMaterial(
            baseColorFactor=[*np.square(thing.color), float(thing.opacity)],
            alphaMode="BLEND" if thing.is_card else "OPAQUE",
            doubleSided=thing.is_card,
            baseColorTexture=texture,
            metallicFactor=0.0,
            roughnessFactor=0.5,
        )
        part = p.Primitive(
            shape.positions,
            shape.normals,
            texcoord_0=shape.uvs if texture else None,
            indices=shape.faces,
            material=material,
        )
        nodes.append(scene.add(p.Mesh([part]), pose=affine(np.eye(3), thing.position)))
    for at, color in work.lamps:
        scene.add(p.PointLight(np.array(color, float), 6), pose=affine(np.eye(3), at))
    if not work.lamps:
        scene.add(p.DirectionalLight(intensity=3), pose=affine(look_along(SUN).T))
    camera = scene.add(p.PerspectiveCamera(np.radians(FOV), 0.5, 100))
    target = p.OffscreenRenderer(*work.size)

    def draw(frame):
        scene.set_pose(camera, affine(look_along(work.target - work.eye(frame)).T, work.eye(frame)))
        for number, position in work.moves(frame):
            nodes[number].translation = position
        for positions, normals in work.deformations(frame):  # its buffers cannot be written again
            part = p.Primitive(positions, normals, indices=work.things[0].shape.faces, material=material)
            scene.remove_node(nodes[0])
            nodes[0] = scene.add(p.Mesh([part]))
        return target.render(scene, p.RenderFlags.SHADOWS_DIRECTIONAL if work.shadows else 0)[0]

    return draw


def vtk(work):
    os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = "vtkEGLRenderWindow"
    import vtk as v
    from vtk.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy

    def mapper(shape):
        data, cells = v.vtkPolyData(points=v.vtkPoints(data=numpy_to_vtk(shape.positions, True))), v.vtkCellArray()
        cells.SetData(3, numpy_to_vtkIdTypeArray(shape.faces.astype(np.int64).ravel(), True))
        data.SetPolys(cells)
        data.GetPointData().SetNormals(numpy_to_vtk(shape.normals, True))
        if shape.texture is not None:
            data.GetPointData().SetTCoords(numpy_to_vtk(shape.uvs, True))
        return v.vtkPolyDataMapper(input_data=data, static=not work.poses)

    scene, mappers, actors = v.vtkRenderer(background=BACKGROUND), once_each(work.things, mapper), []
    for thing in work.things:
        actors.append(actor := v.vtkActor(mapper=mappers[id(thing.shape)], position=thing.position))
        actor.SetProperty(
            v.vtkProperty(
                color=thing.color,
                ambient=0.2,
                specular=0.2,
                specular_power=32,
                backface_culling=not thing.is_card,
                opacity=thing.opacity,
            )
        )
        if (texture := thing.shape.texture) is not None:
            image = v.vtkImageData(dimensions=(*texture.shape[1::-1], 1))
            image.GetPointData().SetScalars(numpy_to_vtk(texture[::-1].reshape(-1, texture.shape[2]), True))
            actor.SetForceOpaque(thing.opacity == 1)  # it then drops clear texels, and blends nothing
            actor.SetTexture(v.vtkTexture(input_data=image, interpolate=True, mipmap=True))
        scene.AddActor(actor)
    for at, color in work.lamps:
        scene.AddLight(
            v.vtkLight(position=at, color=color, positional=True, cone_angle=180, attenuation_values=(0.1, 0, 0.25))
        )
    if not work.lamps:
        scene.AddLight(v.vtkLight(position=tuple(-10 * SUN), focal_point=(0, 0, 0)))
    if work.shadows:
        shadows, steps = v.vtkShadowMapPass(), v.vtkRenderPassCollection()
        shadows.GetShadowMapBakerPass().SetResolution(2048)
        steps.AddItem(shadows.GetShadowMapBakerPass())
        steps.AddItem(shadows)
        scene.SetPass(v.vtkCameraPass(delegate_pass=v.vtkSequencePass(passes=steps)))
    window = v.vtkRenderWindow(size=(2048, 2048), off_screen_rendering=True, multi_samples=4)
    window.AddRenderer(scene)
    if work.shadows:
        window.Render()  # it keeps the shadow map, which comes out stretched unless the window is square
    window.size = work.size
    camera, corners = scene.GetActiveCamera(), (0, 0, work.size[0] - 1, work.size[1] - 1)
    camera.focal_point, camera.view_angle, camera.clipping_range = work.target, FOV, (0.5, 100)

    def draw(frame):
        camera.SetPosition(*work.eye(frame))
        for number, position in work.moves(frame):
            actors[number].SetPosition(position)
        for positions, normals in work.deformations(frame):
            data = actors[0].GetMapper().GetInput()
            for array, values in [(data.GetPoints().GetData(), positions), (data.GetPointData().GetNormals(), normals)]:
                vtk_to_numpy(array)[:] = values
                array.Modified()
        window.Render()
        window.GetRGBACharPixelData(*corners, 1, color := v.vtkUnsignedCharArray(), 0)
        if work.depth:
            window.GetZbufferData(*corners, v.vtkFloatArray())
        return vtk_to_numpy(color).reshape(*work.size[::-1], 4)[::-1]

    return draw


def pygfx(work, to_canvas=True):
    """Its offscreen canvas is the documented way. A snapshot of its inner texture spares it one full-screen pass."""
    import pygfx as g
    from rendercanvas.offscreen import RenderCanvas

    def geometry(shape):
        uvs = {} if shape.texture is None else {"texcoords": shape.uvs}
        return g.Geometry(positions=shape.positions, indices=shape.faces, normals=shape.normals, **uvs)

    scene, geometries, meshes = g.Scene(), once_each(work.things, geometry), []
    for thing in work.things:
        texture = thing.shape.texture
        texture = None if texture is None else g.Texture(texture[::-1].copy(), dim=2, generate_mipmaps=True)
        alpha = {"alpha_test": 0.5, "alpha_mode": "solid"} if thing.is_card else {}
        alpha = {"opacity": thing.opacity, "alpha_mode": "weighted_blend"} if thing.opacity < 1 else alpha
        meshes.append(
            mesh := g.Mesh(
                geometries[id(thing.shape)],
                g.MeshPhongMaterial(color=thing.color, map=texture, side="both" if thing.is_card else "front", **alpha),
            )
        )
        mesh.local.position, mesh.cast_shadow, mesh.receive_shadow = thing.position, work.shadows, work.shadows
    scene.add(*meshes, g.AmbientLight(intensity=0.15))
    for at, color in work.lamps:
        scene.add(lamp := g.PointLight(color, 6, decay=2))
        lamp.local.position = at
    if not work.lamps:
        scene.add(sun := g.DirectionalLight(cast_shadow=work.shadows))
        sun.local.position, sun.shadow.camera.width, sun.shadow.camera.height = -10 * SUN, 8, 8
    canvas = RenderCanvas(size=work.size, pixel_ratio=1)
    target = g.WgpuRenderer(canvas, pixel_ratio=1, ppaa="none")
    camera = g.PerspectiveCamera(depth_range=(0.5, 100))
    camera.fov = np.degrees(2 * np.arctan(np.tan(np.radians(FOV) / 2) * (1 + work.size[0] / work.size[1]) / 2))
    camera.aspect = work.size[0] / work.size[1]
    canvas.request_draw(lambda: target.render(scene, camera))

    def draw(frame):
        camera.local.position = work.eye(frame)
        camera.look_at(work.target)
        for number, position in work.moves(frame):
            meshes[number].local.position = position
        for positions, normals in work.deformations(frame):
            meshes[0].geometry.positions.set_data(positions)
            meshes[0].geometry.normals.set_data(normals)
        if to_canvas:
            return np.asarray(canvas.draw())
        target.render(scene, camera, flush=False)
        return target.snapshot()

    return draw


CONTENDERS = {
    "renderer": ours,
    "renderer-defaults": partial(ours, has_defaults=True),
    "pyrender": pyrender,
    "VTK": vtk,
    "pygfx": pygfx,
    "pygfx-snapshot": partial(pygfx, to_canvas=False),
}
