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
        raise SceneError(f"{short(path)}: holds no model of a kind that can be read; unpack it, and look")
    if others := [each.name for each in models[1:] if MODEL_SUFFIXES[each.suffix.lower()].name != "USD"]:
        warn(f"{short(path)}: {models[0].name} is drawn, and not {', '.join(others[:5])}; unpack it to choose")
    return _read(archive.read(models[0]), models[0], models[0], archive)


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
