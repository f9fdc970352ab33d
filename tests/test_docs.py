"""The manual is true: its pictures, commands, code, tables and links."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support.desktop import virtual_screen
from support.pictures import PROJECT, cli, python, read

import renderer as r
from docs.make import PAGES, blocks, commands_in, figures
from docs.tables import with_fresh_tables
from renderer.cli import commands


@pytest.fixture(autouse=True)
def beside_the_examples(in_own_folder):
    for folder in ("scenes", "assets"):
        shutil.copytree(PROJECT / folder, folder)


# These take long, so they are drawn roughly and compared in blocks.
ROUGH = {"cornell": "paths=4", "bounces": "paths=4", "whitted": "samples=1"}
ROUGH |= {"methods": "paths=4 patch_size=1", "radiosity-bounces": "patch_size=1"}


@pytest.mark.filterwarnings("ignore:.*mirrors the .environment., and there is none")
@pytest.mark.parametrize("words", figures(), ids=lambda words: Path(words[-1]).stem)
@pytest.mark.long(
    "radiosity-bounces", "methods", "marble", "ior", "patches", "whitted", "cornell", "catalogue", "photograph"
)
def test_each_picture_is_what_its_command_draws(words):
    if settings := ROUGH.get(Path(words[-1]).stem):
        assert not commands.main([*words, *(f"--set={each}" for each in settings.split())], standalone_mode=False)
        kept, drawn = (
            np.array(Image.open(path).convert("RGB").reduce(16), int) for path in (PROJECT / words[-1], words[-1])
        )
        assert np.abs(kept - drawn).mean() < 2, "if the change is meant, run ./run docs"
        return
    assert not commands.main(words, standalone_mode=False)
    verdict = r.compare(PROJECT / words[-1], words[-1])
    assert verdict, f"{verdict}; if the change is meant, run ./run docs"


def test_every_example_scene_is_in_the_manual():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [path.name for path in Path("scenes").iterdir() if f"scenes/{path.name}" not in text] == []


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_pages_tables_links_commands_and_code(page, monkeypatch):
    text = page.read_text("utf-8")
    assert with_fresh_tables(text) == text, "run ./run docs"
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", text):
        target = page.parent / (link or page.name)
        assert target.exists() and (not anchor or anchor in anchors_of(target)), f"{link}#{anchor}"
    for words in commands_in(page):
        if words not in figures() and words[0] != "view":
            cli(*words)
    for block in blocks(page, "json"):
        Path("example.json").write_text(block)
        cli("render", "example.json")
    if code := "\n".join(blocks(page, "python")):
        with virtual_screen() as display:
            monkeypatch.setenv("DISPLAY", display)
            python("\n".join([code, *(f"{name}()" for name in re.findall(r"def (test_\w+)", code))]))


def test_a_wheel_renders_the_showcase_outside_the_checkout():
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", Path.cwd()], cwd=PROJECT, check=True
    )
    shutil.unpack_archive(next(Path().glob("shader_renderer-*.whl")), "installed", "zip")
    program = """
import sys
sys.path.insert(0, "installed")
import renderer as r, renderer.resources as data
assert not data.IN_CHECKOUT and "installed" in data.SHADERS.parts
r.render(r.load(data.SHOWCASE), size=(160, 90)).save("a.png")
"""
    python(program)
    assert (read("a.png") == r.render(r.load("scenes/showcase.json"), size=(160, 90)).color).all()
