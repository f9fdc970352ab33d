"""One input's way to its output files. It runs alike in this process, in a worker and on a cluster."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeGuard

import numpy as np

from renderer.drawlist import build_drawlist
from renderer.errors import RendererError, collect_warnings, describe_fault
from renderer.formats.files import short
from renderer.formats.images.writing import RADIANCE_FORMATS, is_own_picture, picture_format, save_picture
from renderer.formats.models.readers import MODEL_SUFFIXES
from renderer.formats.output import refuse_to_replace, writing
from renderer.formats.scene_file import files_of
from renderer.formats.tidy_json import tidy_json
from renderer.gpu.frame import Frame
from renderer.gpu.renderer import shared_renderer
from renderer.progress import as_part, report
from renderer.scene import Scene
from renderer.scene.node import given_keys
from renderer.tools.film import Film
from renderer.tools.recipe import Recipe


@dataclass(frozen=True)
class Options:
    """What the jobs of one run have in common."""

    recipe: Recipe = field(default_factory=Recipe)
    data: tuple[str, ...] = ()  # outputs beside the colour
    film: Film = field(default_factory=Film)
    update: bool = False
    threshold: float | None = None
    device: int | None = None
    require_hardware: bool = False
    debug: bool = False


@dataclass(frozen=True)
class Result:
    """What became of one input. True if all went well."""

    input: str
    outputs: tuple[Path, ...] = ()
    """The files that were written, or that were there already if `skipped`."""
    error: RendererError | None = None
    warnings: tuple[str, ...] = ()
    skipped: bool = False
    mismatches: tuple[str, ...] = ()
    """How the pictures differ from their references."""

    def __bool__(self) -> bool:
        return self.error is None and not self.mismatches


@dataclass(frozen=True)
class Job:
    name: str
    source: Path | Scene
    pictures: tuple[Path, ...]  # one for each frame, or one for a whole animation
    references: tuple[Path, ...]  # one for each picture, or none
    is_video: bool
    options: Options
    frames: range = range(1)  # of the film. A job may be a part of one

    def data_files(self, picture: Path) -> list[Path]:
        kinds = {name: ["json"] if name == "camera" else ["npy", "png"] for name in self.options.data}
        return [picture.with_suffix(f".{name}.{kind}") for name in kinds for kind in kinds[name]]

    @property
    def outputs(self) -> tuple[Path, ...]:
        return tuple(path for picture in self.pictures for path in (picture, *self.data_files(picture)))

    @property
    def written(self) -> tuple[Path, ...]:
        """All that it may write."""
        beside = (
            self.references if self.options.update else tuple(map(_diff_file, self.pictures[: len(self.references)]))
        )
        return self.outputs + beside

    def failed(self, reason: str) -> Result:
        return Result(self.name, error=RendererError(f"{self.name}: {reason}"))


Task = tuple[int, Job]  # with its place among the inputs


def is_model_file(source: object) -> TypeGuard[Path]:
    return isinstance(source, Path) and source.suffix.lower() in MODEL_SUFFIXES


def _diff_file(picture: Path) -> Path:
    return picture.with_suffix(".diff.png")


def guard_inputs(job: Job) -> Scene:
    """Its scene, once it is sure that no file which that reads would be replaced."""
    scene = job.options.recipe.open(job.source)
    build_drawlist(scene)  # reads the files that settings name, and finds bad input before OpenGL is asked for
    for path in job.written:
        refuse_to_replace(path, files_of(scene).wanted)
    return scene


def run_job(job: Job, read: Callable[[Job], Scene] = guard_inputs) -> Result:
    """Never raises for what is wrong with one input, so that the others go on."""
    with collect_warnings() as warnings:
        try:
            result = Result(job.name, job.outputs, mismatches=tuple(_produce(job, read(job))))
        except Exception as error:
            if job.options.debug:
                raise
            result = (
                Result(job.name, error=error) if isinstance(error, RendererError) else job.failed(describe_fault(error))
            )
    return replace(result, warnings=tuple(warnings))


def _produce(job: Job, scene: Scene) -> list[str]:
    options = job.options
    options.film.frame_count(scene)  # it may refuse
    gpu = shared_renderer(options.device, options.require_hardware)

    holds_radiance = not job.is_video and picture_format(job.pictures[0]) in RADIANCE_FORMATS
    outputs = "color", *options.data, *["radiance"] * holds_radiance

    def draw() -> Iterator[Frame]:
        for number, shot in enumerate(options.film.shots(scene, job.frames)):
            with as_part(number, len(job.frames)):
                frame = gpu.render(*shot, outputs=outputs)
                report(1)
            yield frame

    frames = draw()
    if job.is_video:
        from renderer.formats.video import save_animation

        save_animation(frames, job.pictures[0], options.film.fps)
        return []
    mismatches = []
    for number, (picture, frame) in enumerate(zip(job.pictures, frames, strict=True)):
        _save_data(frame, job, picture)
        frame.save(picture)
        if job.references:
            mismatches += _judge(frame, picture, job.references[number], options)
    return mismatches


def _save_data(frame: Frame, job: Job, picture: Path) -> None:
    for path in job.data_files(picture):
        data = getattr(frame, name := path.suffixes[-2].lstrip("."))
        if path.suffix == ".png":
            from renderer.tools.batch.previews import preview

            save_picture(preview(name, data, is_linear=frame._is_linear), path)
            continue
        with writing(path) as file:
            if path.suffix == ".json":
                file.write(tidy_json({key: getattr(data, key) for key in sorted(given_keys(data))}).encode())
            else:
                np.save(file, data)


def _judge(frame: Frame, picture: Path, reference: Path, options: Options) -> list[str]:
    from renderer.tools.compare import DEFAULT_THRESHOLD, compare

    if options.update:
        frame.save(reference)
        return []
    if not reference.exists():
        return [f"{short(reference)}: the reference is missing; look at {short(picture)}, and adopt it with --update"]
    verdict = compare(reference, frame, DEFAULT_THRESHOLD if options.threshold is None else options.threshold)
    if verdict:
        if is_own_picture(_diff_file(picture)):  # left by an earlier failure
            _diff_file(picture).unlink()
        return []
    verdict.diff.save(_diff_file(picture))
    return [f"{short(reference)}: {verdict}; see {short(_diff_file(picture))}, and adopt the change with --update"]
