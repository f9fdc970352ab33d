"""A model in a gzip file, or in a zip with the files that it names."""

from pathlib import Path

from renderer.errors import SceneError, warn
from renderer.formats.archives import Archive, gunzipped
from renderer.formats.files import Files, short
from renderer.formats.models.loading import read_with
from renderer.formats.models.parts import Model
from renderer.formats.models.readers import MODEL_SUFFIXES, reader_for

# Of several in one zip, the one whose format keeps the most.
_PREFERRED = "glTF", "USD", "FBX", "COLLADA", "3MF", "OBJ", "3DS", "STEP", "PLY", "OFF", "STL"


def read_gzip(data: bytes, path: Path, files: Files) -> Model:
    inner = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    return _read(gunzipped(data, short(path)), inner, path, files)


def read_zip(data: bytes, path: Path, _files: Files) -> Model:
    archive = Archive(data, path)
    if not (models := models_in(archive)):
        if any(each.suffix.lower() in (".zip", ".gz", ".rar", ".7z") for each in archive.entries):
            raise SceneError(f"{short(path)}: holds another archive; unpack it first")
        raise SceneError(f"{short(path)}: holds no model of a kind that can be read; unpack it, and look")
    read: dict[Path, Model] = {}
    for each in models:  # of USD's layers, the one to draw is one that no other names
        if each not in archive.wanted and (not read or (_is_usd(each) and _is_usd(models[0]))):
            before, archive.wanted = archive.wanted, set()
            read[each] = _read(archive.read(each), each, each, archive)
            archive.wanted = before | (archive.wanted - {each})
    drawn, *others = [each for each in models if each not in archive.wanted] or models[:1]
    if others:
        names = ", ".join(each.name for each in others[:5])
        warn(f"{short(path)}: {drawn.name} is drawn, and not {names}; unpack it to choose")
    return read.get(drawn) or read[models[0]]


def _is_usd(path: Path) -> bool:
    return MODEL_SUFFIXES[path.suffix.lower()].name == "USD"


def models_in(archive: Archive) -> list[Path]:
    """The best first."""
    ranks = {
        suffix: _PREFERRED.index(reader.name) for suffix, reader in MODEL_SUFFIXES.items() if reader.name in _PREFERRED
    }
    found = [
        path
        for path in archive.entries
        if path.suffix.lower() in ranks
        and not any(part.startswith((".", "__MACOSX")) for part in path.relative_to(archive.folder).parts)
    ]
    return sorted(found, key=lambda path: (ranks[path.suffix.lower()], len(path.parts), path))


def _read(data: bytes, inner: Path, path: Path, files: Files) -> Model:
    """`inner` has the extension that counts."""
    reader = reader_for(data, inner)
    if (reader and reader.name not in _PREFERRED) or data[257:262] == b"ustar":
        raise SceneError(f"{short(path)}: holds another archive; unpack it first")
    return read_with(reader, data, path, files)
