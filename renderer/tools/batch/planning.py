"""From inputs and an output pattern to jobs. Whatever can be refused is refused here, before any work."""

import os
import re
from contextlib import suppress
from pathlib import Path

from renderer.drawlist import build_drawlist
from renderer.errors import SceneError, collect_warnings
from renderer.formats.files import PathLike, short
from renderer.formats.images.writing import RADIANCE_FORMATS, is_own_picture, picture_format
from renderer.formats.output import refuse_to_replace
from renderer.formats.scene_file import files_of
from renderer.scene import Scene
from renderer.tools.batch.jobs import Job, Options
from renderer.tools.batch.sources import Sources, is_folder, same_file_key

_FIELD = re.compile(r"\{(\w*)(?::(?:0?(\d))?d?)?\}")


def plan_jobs(
    sources: Sources, output: PathLike | None, options: Options, reference: PathLike | None = None
) -> list[Job]:
    pattern = output_pattern(output)
    is_video = False
    if not options.film.is_still and "{frame" not in pattern:
        from renderer.formats import video

        is_video = video.is_video(Path(pattern))
    if is_video and (options.data or reference):
        raise SceneError(f"{pattern}: data outputs and references go with single pictures; write numbered PNGs")
    if not is_video:
        if pattern.lower().endswith(".mp4"):
            raise SceneError(f"{pattern}: an MP4 is a film; add --animate, or --turntable with a number of frames")
        picture_format(Path(pattern))
    if reference and picture_format(Path(output_pattern(reference))) in RADIANCE_FORMATS:
        raise SceneError(f"{reference}: pictures are compared as they are seen; make the reference a PNG")
    jobs = []
    for source, name in zip(sources.inputs, sources.names, strict=True):
        count = _frame_count(source, options)
        numbered = None if is_video or options.film.is_still else count
        references = () if reference is None else output_paths(output_pattern(reference), name, numbered)
        label = short(source) if isinstance(source, Path) else f"scene {name}"
        jobs.append(
            Job(label, source, output_paths(pattern, name, numbered), references, is_video, options, range(count))
        )
    _refuse_clashes(jobs)
    return jobs


def _frame_count(source: Path | Scene, options: Options) -> int:
    if options.film.animate:
        with collect_warnings(), suppress(SceneError):  # the job itself reports those, and fails alone
            return options.film.frame_count(options.recipe.open(source))
    return options.film.turntable or 1


def output_pattern(output: PathLike | None, default: str = "{name}.png") -> str:
    """A folder stands for the default name inside it."""
    text = default if output is None else os.fspath(output)
    if text == "-":
        raise SceneError("-: pictures are not written to standard output; name a file")
    if text.endswith(("/", os.sep)) or is_folder(text) or not (Path(text).suffix or _FIELD.search(text)):
        text = str(Path(text) / default)
    for field in _FIELD.finditer(text):
        if field[1] not in ("name", "frame"):
            raise SceneError(f"{text}: {field[0]} is unknown; an output's path may hold {{name}} and {{frame}}")
    if "{frame" in _FIELD.sub("", text):
        raise SceneError(f"{text}: a frame's number is written {{frame}}, or {{frame:04d}} for four digits")
    return text


def output_paths(pattern: str, name: str, frames: int | None) -> tuple[Path, ...]:
    if frames and "{frame" not in pattern:
        pattern = f"{Path(pattern).with_suffix('')}_{{frame}}{Path(pattern).suffix}"
    digits = len(str((frames or 1) - 1))

    def filled(frame: int) -> str:
        return _FIELD.sub(
            lambda field: name if field[1] == "name" else str(frame).zfill(int(field[2] or digits)), pattern
        )

    return tuple(Path(filled(frame)).absolute() for frame in range(frames or 1))


def _refuse_clashes(jobs: list[Job]) -> None:
    def identity(path: Path) -> str:
        return same_file_key(os.path.realpath(path))

    read = {identity(job.source) for job in jobs if isinstance(job.source, Path)}
    read |= {identity(path) for job in jobs if not job.options.update for path in job.references}
    writers: dict[str, Job] = {}
    problems = []
    for job in jobs:
        for path in job.written:
            if identity(path) in read:
                problems.append(f"{short(path)}: is one of the inputs, and would be lost; choose another output")
            elif (other := writers.setdefault(identity(path), job)) is not job:
                problems.append(
                    f"{other.name} and {job.name} would both write {short(path)}; "
                    "give each input once, and put {name} in the output's path"
                )
                break
    if problems:
        raise SceneError(*problems)


def refuse_to_replace_others_inputs(jobs: list[Job], writers: list[Job]) -> None:
    """A job guards the files that it reads itself, but its output may be another's texture.

    Finding out means opening every input, so it is done only if a picture would be replaced that is not one of ours.
    """
    existing = (
        path
        for job in writers
        for path in job.written
        if path.suffix not in (".npy", ".json") and os.path.lexists(path)
    )
    if len(jobs) == 1 or not (at_risk := [path for path in existing if path.is_file() and not is_own_picture(path)]):
        return
    wanted: set[Path] = set()
    for job in jobs:
        with collect_warnings(), suppress(SceneError):  # the job itself reports those
            scene = job.options.recipe.open(job.source)
            wanted |= files_of(scene).wanted  # now too, in case the next step fails
            build_drawlist(scene)
            wanted |= files_of(scene).wanted
    for path in at_risk:
        refuse_to_replace(path, wanted)
