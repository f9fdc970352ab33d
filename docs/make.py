"""Redraws the manual's pictures and tables: `./run docs`. The commands in the pages are the pictures' only recipe."""

import re
import shlex
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image

from docs.tables import with_fresh_tables
from renderer.cli import commands

DOCS = Path(__file__).parent
sys.path.append(str(DOCS.parent / "tests"))
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def commands_in(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line.split("  #")[0])[1:] for line in lines if line.startswith("renderer ")]


def figures():
    """The arguments of each command that draws a picture of the manual. The last is that picture."""
    return [words for page in PAGES for words in commands_in(page) if words[-1].startswith("docs/images/")]


def shrink(path):
    with Image.open(path) as image:
        image.convert("RGB").save(path, optimize=True)


def photograph(*arguments, keys, click=None, seconds=5):
    from support.desktop import Viewer, virtual_screen

    with virtual_screen() as display, Viewer(display, [sys.executable, "-m", "renderer", "view", *arguments]) as viewer:
        viewer.press(*keys.split())
        if click:
            viewer.xdotool("sleep", 2, "mousemove", *click, "click", 1)
        time.sleep(seconds)
        return viewer.screen().astype("uint8")


def photograph_window():
    Image.fromarray(photograph("scenes/split.json", keys="2 Tab 3 h")).save(DOCS / "images/window.png", optimize=True)
    Image.fromarray(photograph(keys="F1", click=(530, 330))).save(DOCS / "images/panel.png", optimize=True)
    coarse = "scenes/shadows.json", "--set=objects.1.mesh.segments=32", "--set=objects.2.mesh.segments=10"
    methods = "scan-line", "object-precision"
    shots = [photograph(*coarse, f"--set=lights.0.shadow={method}", keys="v") for method in methods]
    Image.fromarray(np.hstack(shots)).save(DOCS / "images/shadow-working.png", optimize=True)


def photograph_notebook():
    from support.browser import notebook_in_lab

    with (
        tempfile.TemporaryDirectory() as folder,
        notebook_in_lab(shutil.copy(DOCS / "lighting.ipynb", folder), (960, 760)) as page,
    ):
        time.sleep(30)
        picture = page.locator("img.renderview-view").nth(1)
        picture.evaluate("image => image.scrollIntoView({block: 'end'})")
        time.sleep(2)
        picture.click(position={"x": 335, "y": 130})
        time.sleep(3)
        page.screenshot(path=DOCS / "images/notebook.png")


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(with_fresh_tables(page.read_text("utf-8")), "utf-8")
    for words in figures():
        commands.main(words, standalone_mode=False)
        shrink(words[-1])
    photograph_window()
    photograph_notebook()
