"""One XML part of a 3MF file, read as a stream so that a large mesh never becomes a tree of elements."""

from array import array
from dataclasses import dataclass, field
from xml.parsers import expat

from renderer.errors import SceneError, warn
from renderer.formats.text import CUT_OFF

Attributes = dict[str, str]

_KNOWN = "/core/2015/02", "/material/2015/02", "/production/2015/06"
_GROUPS = "basematerials", "colorgroup", "texture2d", "texture2dgroup", "compositematerials", "multiproperties"
_MEMBERS = "base", "color", "tex2coord", "composite", "multi"
_NOT_DRAWN = {
    "beamlattice": "beam lattices",
    "booleanshape": "booleans",
    "displacementmesh": "displacements",
    "levelset": "level sets",
}
_DEEPEST = 64


@dataclass
class Resource:
    kind: str
    attributes: Attributes
    members: list[Attributes] = field(default_factory=list)  # its colours, places on a texture, or components
    vertices: "array[float]" = field(default_factory=lambda: array("d"))
    triangles: "array[int]" = field(default_factory=lambda: array("i"))  # v1, v2, v3, pid, p1, p2, p3; -1 if not given


class Part:
    def __init__(self, data: bytes, name: str) -> None:
        self.name, self.resources, self.items = name, dict[int, Resource](), list[Attributes]()
        self._current, self._depth, self._namespaces = Resource("", {}), 0, dict[str | None, str]()
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartNamespaceDeclHandler, parser.StartDoctypeDeclHandler = (
            self._namespaces.setdefault,
            self._refuse_doctype,
        )
        try:
            parser.Parse(data, True)
        except SceneError as error:
            raise SceneError(f"{name}:{parser.CurrentLineNumber}: {error}") from None
        except expat.ExpatError as error:
            raise SceneError(
                f"{name}:{error.lineno}: not valid XML ({expat.ErrorString(error.code)}), or {CUT_OFF}"
            ) from None
        except KeyError as error:
            raise SceneError(f"{name}:{parser.CurrentLineNumber}: {error} is missing; export the file again") from None
        except (ValueError, OverflowError, LookupError) as error:
            raise SceneError(
                f"{name}:{parser.CurrentLineNumber}: not valid 3MF ({error}); export the file again"
            ) from None

    def _refuse_doctype(self, *_details: object) -> None:
        raise SceneError("3MF allows no DOCTYPE, whose entities could swell without limit; export the file again")

    def _start(self, tag: str, given: Attributes) -> None:
        self._depth += 1
        name, current = tag.rpartition(" ")[2], self._current
        if name == "vertex":
            current.vertices.extend((float(given["x"]), float(given["y"]), float(given["z"])))
        elif name == "triangle":
            current.triangles.extend((int(given["v1"]), int(given["v2"]), int(given["v3"])))
            current.triangles.extend([int(given.get(key, -1)) for key in ("pid", "p1", "p2", "p3")])
        elif name in _MEMBERS or name == "component":
            current.members.append(_plain(given))
        elif name == "item":
            self.items.append(_plain(given))
        elif name == "object" or name in _GROUPS:
            self._current = self.resources[int(given["id"])] = Resource(name, _plain(given))
        elif name in _NOT_DRAWN:
            warn(f"{self.name}: {_NOT_DRAWN[name]} are not supported, and are left out")
        elif name == "model":
            needed = (self._namespaces.get(prefix, prefix) for prefix in given.get("requiredextensions", "").split())
            if lacking := [each for each in needed if not each.endswith(_KNOWN)]:
                warn(f"{self.name}: drawn without these unsupported extensions: {', '.join(lacking)}")
        if self._depth > _DEEPEST:
            raise SceneError(f"nested deeper than the limit of {_DEEPEST} levels; export the file again")

    def _end(self, _tag: str) -> None:
        self._depth -= 1


def _plain(given: Attributes) -> Attributes:
    return {key.rpartition(" ")[2]: value for key, value in given.items()}
