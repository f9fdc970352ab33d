"""Which of the files that a batch is given are inputs, and what each is called in its outputs."""

import os
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from renderer.errors import SceneError
from renderer.formats.files import Files, PathLike, short
from renderer.formats.models.readers import MODEL_SUFFIXES, is_json, reader_for
from renderer.formats.scene_file import SCENE_SUFFIXES, is_other_json
from renderer.scene import Scene, limits
from renderer.scene.values import require_local


@dataclass
class Sources:
    inputs: list[Path | Scene] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # each one's {name}
    passed_over: list[Path] = field(default_factory=list)

    def remark(self) -> str:
        count, examples = len(self.passed_over), ", ".join(map(short, self.passed_over[:3]))
        return f"{count} passed over, as neither scene nor model: {examples}{', ...' * (count > 3)}"


def is_folder(path: PathLike) -> bool:
    return os.path.isdir(path)  # noqa: PTH112, as Path.is_dir raises for a name that is too long


def same_file_key(path: PathLike) -> str:
    """Equal for paths that this system takes for one. Those of macOS and Windows ignore letter case."""
    return os.fspath(path).casefold() if sys.platform in ("darwin", "win32") else os.fspath(path)


def sources_in(given: Iterable[PathLike | Scene], root: Path | None, *, pass_over_listed: bool = True) -> Sources:
    """Inside a folder, a name is the path from there, so the outputs mirror the tree.

    A folder, or a shell's `*`, also brings textures, libraries and notes. A file that is given alone is always tried.
    """
    given, sources, files = list(given), Sources(), Files(root)
    for number, each in enumerate(given):
        if isinstance(each, Scene):
            sources.inputs.append(each)
            sources.names.append(str(number))
            continue
        require_local(each)
        is_listed = not is_folder(each)
        for path, name in (
            [(Path(each).absolute(), stem_of(Path(each)).name)] if is_listed else _files_in(Path(each).absolute())
        ):
            if (is_listed and (len(given) == 1 or not pass_over_listed)) or _is_input(
                path, files, by_content=is_listed
            ):
                sources.inputs.append(path)
                sources.names.append(name)
            else:
                sources.passed_over.append(path)
    if given and not sources.inputs:
        raise SceneError(f"{given[0]}{' and the rest' * (len(given) > 1)}: holds no scene or model files; name another")
    for rename in (_from_common_folder, _with_extensions, _numbered):
        _tell_apart(sources, rename)
    return sources


def _files_in(folder: Path) -> Iterator[tuple[Path, str]]:
    for path in sorted(path.relative_to(folder) for path in folder.rglob("*") if not path.is_dir()):
        if not any(part.startswith(".") for part in path.parts):
            yield folder / path, str(stem_of(path))


def _is_input(path: Path, files: Files, *, by_content: bool) -> bool:
    """A file that cannot be read counts, so that its job reports why."""
    suffix = path.suffix.lower()
    if path.name.endswith(".camera.json"):  # from an earlier run
        return False
    if suffix in (".gz", ".zip"):
        return _packs_a_model(path, files)
    if suffix in MODEL_SUFFIXES or not (by_content or suffix in SCENE_SUFFIXES):
        return suffix in MODEL_SUFFIXES
    try:
        data = files.read(path, limits.SCENE_BYTES if suffix in SCENE_SUFFIXES else limits.MODEL_BYTES)
    except SceneError:
        return True
    if reader_for(data, path) is not None:
        return True
    return (suffix in SCENE_SUFFIXES or is_json(data)) and not is_other_json(data)


def _packs_a_model(path: Path, files: Files) -> bool:
    if path.suffix.lower() == ".gz":
        return Path(path.stem).suffix.lower() in MODEL_SUFFIXES
    from renderer.formats.archives import Archive
    from renderer.formats.models.packed import models_in

    try:
        return bool(models_in(Archive(files.read(path), path)))
    except SceneError:
        # A damaged one must fail. But a data set's pictures may be in one that is over the limit for a model.
        return not path.is_file() or path.stat().st_size <= limits.MODEL_BYTES


def stem_of(path: Path) -> Path:
    """Without its extension, and that of gzip."""
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).with_suffix("")


Rename = Callable[[list[Path], list[str]], list[str]]


def _tell_apart(sources: Sources, rename: Rename) -> None:
    """Rename each group of different files that have one name."""
    groups: dict[str, dict[int, Path]] = defaultdict(dict)
    for place, (source, name) in enumerate(zip(sources.inputs, sources.names, strict=True)):
        if isinstance(source, Path):
            groups[same_file_key(name)][place] = Path(os.path.normpath(source))
    for group in groups.values():
        if len(set(group.values())) == len(group) > 1:
            names = rename(list(group.values()), [sources.names[place] for place in group])
            for place, name in zip(group, names, strict=True):
                sources.names[place] = name


def _from_common_folder(paths: list[Path], names: list[str]) -> list[str]:
    if len({path.parent for path in paths}) == 1 or len({path.anchor for path in paths}) > 1:
        return names
    common = os.path.commonpath(paths)
    return [str(stem_of(path.relative_to(common))) for path in paths]


def _with_extensions(paths: list[Path], names: list[str]) -> list[str]:
    return [name + path.suffix for path, name in zip(paths, names, strict=True)]


def _numbered(_paths: list[Path], names: list[str]) -> list[str]:
    return [f"{name}-{number}" for number, name in enumerate(names, 1)]
