"""The smallest files of the formats that are packed or that libraries read, written from their specifications.

Each takes a mesh that is Y-up, and stores it Z-up if the format can say so.
"""

import base64
import gzip
import io
import struct
import zipfile
from pathlib import Path

import DracoPy
import meshopt
import numpy as np
from PIL import Image

from support.writers import Gltf, obj


def z_up(positions):
    return np.array(positions, float)[:, [0, 2, 1]] * [1, -1, 1]


def numbers(values, between=" "):
    return between.join(map(str, np.ravel(values).tolist()))


def png(picture):
    Image.fromarray(picture).save(file := io.BytesIO(), "png")
    return file.getvalue()


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in entries.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def threemf_mesh(positions, faces, properties=None):
    vertices = "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*row) for row in z_up(positions))
    triangles = "".join(
        f'<triangle v1="{a}" v2="{b}" v3="{c}" {more}/>'
        for (a, b, c), more in zip(faces, properties or [""] * len(faces), strict=True)
    )
    return f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"


def threemf_part(resources, build='<item objectid="1"/>'):
    prefix = "http://schemas.microsoft.com/3dmanufacturing"
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<model xmlns="{prefix}/core/2015/02" xmlns:m="{prefix}/material/2015/02" xmlns:p="{prefix}/production/2015/06">
<resources>{resources}</resources><build>{build}</build></model>"""


def threemf(positions, faces, uvs=None, texture=None):
    group, properties, files = "", None, {}
    if texture is not None:
        places = "".join(f'<m:tex2coord u="{u}" v="{v}"/>' for u, v in uvs)
        group = f'<m:texture2d id="3" path="/3D/t.png"/><m:texture2dgroup id="2" texid="3">{places}</m:texture2dgroup>'
        properties, files = [f'pid="2" p1="{a}" p2="{b}" p3="{c}"' for a, b, c in faces], {"3D/t.png": texture}
    model = threemf_part(f'{group}<object id="1">{threemf_mesh(positions, faces, properties)}</object>')
    return zipped({"3D/3dmodel.model": model, **files}, zipfile.ZIP_STORED)


def collada(positions, faces, uvs=None, texture=None):
    def source(name, table, axes):
        parameters = "".join(f'<param name="{axis}" type="float"/>' for axis in axes)
        return f"""<source id="{name}"><float_array id="{name}s" count="{np.size(table)}">{numbers(table)}</float_array>
<technique_common><accessor source="#{name}s" count="{len(table)}" stride="{len(axes)}">{parameters}</accessor>
</technique_common></source>"""

    diffuse = '<texture texture="i" texcoord="uv"/>' if texture else "<color>1 0.5 0 1</color>"
    image = f'<library_images><image id="i"><init_from>{texture}</init_from></image></library_images>'
    return f"""<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><up_axis>Z_UP</up_axis></asset>{image if texture else ""}
<library_effects><effect id="e"><profile_COMMON><technique sid="t"><phong><diffuse>{diffuse}</diffuse></phong>
</technique></profile_COMMON></effect></library_effects>
<library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh>{source("p", z_up(positions) - [1, 0, 0], "XYZ")}
{source("uv", np.zeros((len(positions), 2)) if uvs is None else uvs, "ST")}
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="{len(faces)}" material="s"><input semantic="VERTEX" source="#v" offset="0"/>
<input semantic="TEXCOORD" source="#uv" offset="0"/><p>{numbers(faces)}</p></triangles></mesh></geometry>
</library_geometries><library_visual_scenes><visual_scene id="all"><node id="arm"><translate>1 0 0</translate>
<node id="hand"><instance_geometry url="#g"><bind_material><technique_common><instance_material symbol="s" target="#m"/>
</technique_common></bind_material></instance_geometry></node></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#all"/></scene></COLLADA>
""".encode()


def fbx(positions, faces, uvs=None, texture=None):
    def array(name, values):
        return f"{name}: *{np.size(values)} {{\na: {numbers(values, ',')}\n}}"

    corners, name = np.array(faces), texture if isinstance(texture, str) else "inside.png"
    uvs = np.zeros((len(positions), 2)) if uvs is None else np.array(uvs, float)
    content = f'Content: , "{base64.b64encode(texture).decode()}"' if isinstance(texture, bytes) else ""
    axes = {"UpAxis": 2, "UpAxisSign": 1, "FrontAxis": 1, "FrontAxisSign": -1, "CoordAxis": 0, "CoordAxisSign": 1}
    settings = "\n".join(f'P: "{key}", "int", "Integer", "",{value}' for key, value in axes.items())
    links = 'C: "OP",5,4, "DiffuseColor"\nC: "OO",6,5' if texture else ""
    return f"""; FBX 7.4.0 project file
FBXHeaderExtension: {{\nFBXVersion: 7400\n}}
GlobalSettings: {{\nProperties70: {{\n{settings}\n}}\n}}
Objects: {{
Geometry: 1, "Geometry::", "Mesh" {{
{array("Vertices", z_up(positions) - [1, 0, 0])}
{array("PolygonVertexIndex", corners ^ [0, 0, -1])}
LayerElementUV: 0 {{
MappingInformationType: "ByPolygonVertex"\nReferenceInformationType: "Direct"\n{array("UV", uvs[corners])}\n}}
LayerElementMaterial: 0 {{
MappingInformationType: "AllSame"\nReferenceInformationType: "IndexToDirect"\n{array("Materials", [0])}\n}}
Layer: 0 {{
LayerElement: {{\nType: "LayerElementUV"\nTypedIndex: 0\n}}
LayerElement: {{\nType: "LayerElementMaterial"\nTypedIndex: 0\n}}\n}}\n}}
Model: 2, "Model::arm", "Null" {{\nProperties70: {{\nP: "Lcl Translation", "Lcl Translation", "", "A",1,0,0\n}}\n}}
Model: 3, "Model::hand", "Mesh" {{\nVersion: 232\n}}
Material: 4, "Material::m", "" {{
ShadingModel: "phong"\nProperties70: {{\nP: "DiffuseColor", "Color", "", "A",1,0.5,0\n}}\n}}
Texture: 5, "Texture::t", "" {{\nFileName: "{name}"\nRelativeFilename: "{name}"\n}}
Video: 6, "Video::t", "Clip" {{\nFilename: "{name}"\nRelativeFilename: "{name}"\n{content}\n}}
}}
Connections: {{\nC: "OO",2,0\nC: "OO",3,2\nC: "OO",1,3\nC: "OO",4,3\n{links}\n}}
""".encode()


def max_3ds(positions, faces, uvs=None, texture=None):
    def chunk(kind, *parts):
        return struct.pack("<HI", kind, 6 + sum(map(len, parts))) + b"".join(parts)

    def counted(table, kind):
        return struct.pack("<H", len(table)) + np.array(table, kind).tobytes()

    material = [chunk(0xA000, b"m\0"), chunk(0xA020, chunk(0x0010, struct.pack("<3f", 1, 0.5, 0)))]
    material += [chunk(0xA200, chunk(0xA300, texture.encode() + b"\0"))] if texture else []
    used = chunk(0x4130, b"m\0", counted(range(len(faces)), "u2"))
    mesh = [
        chunk(0x4110, counted(z_up(positions), "f4")),
        chunk(0x4140, counted(np.zeros((len(positions), 2)) if uvs is None else uvs, "f4")),
        chunk(0x4120, counted(np.pad(faces, [(0, 0), (0, 1)]), "u2"), used),
    ]
    editor = chunk(0x3D3D, chunk(0xAFFF, *material), chunk(0x4000, b"hand\0", chunk(0x4100, *mesh)))
    return chunk(0x4D4D, chunk(2, struct.pack("<I", 3)), editor)


def usda(positions, faces, uvs=None, texture=None):
    def tuples(table):
        return [tuple(row) for row in np.array(table, float).tolist()]

    color = ".connect = </arm/m/picture.outputs:rgb>" if texture else " = (1, 0.214, 0)"
    return f"""#usda 1.0
(defaultPrim = "arm"; upAxis = "Z")
def Xform "arm" {{
    double3 xformOp:translate = (1, 0, 0)
    uniform token[] xformOpOrder = ["xformOp:translate"]
    def Mesh "hand" (prepend apiSchemas = ["MaterialBindingAPI"]) {{
        point3f[] points = {tuples(z_up(positions) - [1, 0, 0])}
        int[] faceVertexCounts = {[3] * len(faces)}
        int[] faceVertexIndices = {np.ravel(faces).tolist()}
        texCoord2f[] primvars:st = {tuples(uvs or [])} (interpolation = "vertex")
        rel material:binding = </arm/m>
    }}
    def Material "m" {{
        token outputs:surface.connect = </arm/m/surface.outputs:surface>
        def Shader "surface" {{
            uniform token info:id = "UsdPreviewSurface"
            color3f inputs:diffuseColor{color}
            token outputs:surface
        }}
        def Shader "picture" {{
            uniform token info:id = "UsdUVTexture"
            asset inputs:file = @{texture or ""}@
            float3 outputs:rgb
        }}
    }}
}}
""".encode()


def usdc(*mesh):
    from pxr import Sdf

    layer = Sdf.Layer.CreateAnonymous(".usda")
    layer.ImportFromString(usda(*mesh).decode())
    layer.Export("written.usdc")
    return Path("written.usdc").read_bytes()


def usdz(positions, faces, uvs=None, texture=None):
    files = {"a.usda": usda(positions, faces, uvs, texture and "0/t.png"), "0/t.png": texture or b""}
    return zipped(files, zipfile.ZIP_STORED)


def step(positions, faces):
    """A faceted solid, in metres."""
    lines = []

    def entity(text):
        lines.append(f"#{len(lines) + 1}={text};")
        return f"#{len(lines)}"

    def triple(kind, row):
        return entity(f"{kind}('',({numbers(np.array(row, float), ',')}))")

    points, sides = [triple("CARTESIAN_POINT", row) for row in positions], []
    for face in faces:
        a, b, c = np.array(positions, float)[list(face)]
        axes = triple("DIRECTION", np.cross(b - a, c - a)), triple("DIRECTION", b - a)
        plane = entity("PLANE('',{})".format(entity(f"AXIS2_PLACEMENT_3D('',{points[face[0]]},{','.join(axes)})")))
        loop = entity(f"POLY_LOOP('',({','.join(points[corner] for corner in face)}))")
        bound = entity(f"FACE_OUTER_BOUND('',{loop},.T.)")
        sides.append(entity(f"FACE_SURFACE('',({bound}),{plane},.T.)"))
    solid = entity("FACETED_BREP('',{})".format(entity(f"CLOSED_SHELL('',({','.join(sides)}))")))
    metre = entity("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT($,.METRE.))")
    space = entity(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({metre})) REPRESENTATION_CONTEXT('',''))"
    )
    shape, field = entity(f"FACETED_BREP_SHAPE_REPRESENTATION('',({solid}),{space})"), entity("APPLICATION_CONTEXT('')")
    product = entity("PRODUCT('hand','hand','',({}))".format(entity(f"PRODUCT_CONTEXT('',{field},'mechanical')")))
    version = entity(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
    design = entity(f"PRODUCT_DEFINITION_CONTEXT('part definition',{field},'design')")
    part = entity("PRODUCT_DEFINITION_SHAPE('','',{})".format(entity(f"PRODUCT_DEFINITION('','',{version},{design})")))
    entity(f"SHAPE_DEFINITION_REPRESENTATION({part},{shape})")
    color = entity("FILL_AREA_STYLE_COLOUR('',{})".format(entity("COLOUR_RGB('',1.,0.5,0.)")))
    for wrapper in (
        "FILL_AREA_STYLE('',({}))",
        "SURFACE_STYLE_FILL_AREA({})",
        "SURFACE_SIDE_STYLE('',({}))",
        "SURFACE_STYLE_USAGE(.BOTH.,{})",
        "PRESENTATION_STYLE_ASSIGNMENT(({}))",
        f"STYLED_ITEM('',({{}}),{solid})",
        f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({{}}),{space})",
    ):
        color = entity(wrapper.format(color))
    header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));"
    return "\n".join(
        ["ISO-10303-21;\nHEADER;", header, "ENDSEC;\nDATA;", *lines, "ENDSEC;\nEND-ISO-10303-21;\n"]
    ).encode()


def draco_glb(positions, faces):
    model = Gltf(extensionsRequired=["KHR_draco_mesh_compression"])
    view = model.view(DracoPy.encode(np.array(positions, float), np.array(faces), quantization_bits=20))
    draco = {"KHR_draco_mesh_compression": {"bufferView": view, "attributes": {"POSITION": 0}}}
    indices = model.accessor(np.ravel(faces), "u2", bufferView=None)
    return model.mesh(model.accessor(positions, bufferView=None), indices=indices, extensions=draco).binary()


def meshopt_glb(positions, faces):
    model = Gltf(extensionsRequired=["EXT_meshopt_compression"]).mesh(positions, faces)
    tables = [(np.array(positions, "f4"), 12, "ATTRIBUTES"), (np.ravel(faces).astype("u4"), 4, "TRIANGLES")]
    for view, (table, stride, mode) in zip(model.json["bufferViews"][:2], tables, strict=True):
        model.view(bytes(meshopt.encode_gltf_buffer(table, mode)))
        packed = model.json["bufferViews"].pop() | {"byteStride": stride, "count": len(table), "mode": mode}
        view |= {"buffer": 1, "extensions": {"EXT_meshopt_compression": packed}}  # which is not there
    return model.binary()


def ktx2(picture, *, basis):
    """As UASTC, each pixel becomes a block of 4×4 in one colour."""
    height, width = np.array(picture.shape[:2]) * (4 if basis else 1)
    texels = picture.tobytes()
    if basis:
        blocks = (0x17 | int.from_bytes(bytes([*color, 255]), "little") << 5 for color in picture.reshape(-1, 3))
        texels = b"".join(block.to_bytes(16, "little") for block in blocks)
    form = struct.pack(
        "<IIHH4B4B8BHBB4xII", 44, 0, 2, 40, 166, 1, 2, 0, 3, 3, 0, 0, 16, *[0] * 7, 0, 127, 0, 0, 2**32 - 1
    )
    header = struct.pack("<13I2Q", 0 if basis else 29, 1, width, height, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0)
    return (
        b"\xabKTX 20\xbb\r\n\x1a\n"
        + header
        + struct.pack("<3Q", 160, len(texels), len(texels))
        + form
        + bytes(12)
        + texels
    )


EXPORTS = {
    "a.3mf": threemf,
    "a.dae": collada,
    "a.fbx": fbx,
    "a.3ds": max_3ds,
    "a.usda": usda,
    "a.usdc": usdc,
    "a.usdz": usdz,
    "a.step": step,
    "draco.glb": draco_glb,
    "meshopt.glb": meshopt_glb,
    "a.obj.gz": lambda *mesh: gzip.compress(obj(*mesh), mtime=0),
    "a.zip": lambda *mesh: zipped({"folder/a.obj": obj(*mesh)}),
}
