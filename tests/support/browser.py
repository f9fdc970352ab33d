"""Drives JupyterLab in a real browser, on loopback."""

import base64
import io
import json
import os
import secrets
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from support.desktop import eventually
from support.models import write

SERVER = [
    *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
    *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
BROWSER = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def command(page, name):
    page.evaluate(f"async () => {{ await window.jupyterapp.commands.execute('{name}') }}")


def pixels(element):
    """Those of the picture that an <img> shows. A screenshot of it would depend on where the page has put it."""
    script = """async image => {
        await image.decode().catch(() => {})
        const canvas = Object.assign(document.createElement('canvas'), {width: image.width, height: image.height})
        canvas.getContext('2d').drawImage(image, 0, 0)
        return canvas.toDataURL().split(',')[1]
    }"""
    return np.array(Image.open(io.BytesIO(base64.b64decode(element.evaluate(script)))).convert("RGB")).astype(int)


@contextmanager
def notebook_in_lab(notebook, size=(1100, 900), scale=1):
    """Yields the page, with the notebook's cells running. The server keeps all that it writes beside the notebook."""
    folder, token = Path(notebook).absolute().parent, secrets.token_hex(16)
    own = {f"JUPYTER_{name}_DIR": str(folder / f".{name}") for name in ("CONFIG", "DATA", "RUNTIME")}
    env = os.environ | own | {"JUPYTER_TOKEN": token, "IPYTHONDIR": str(folder / ".ipython"), "DISPLAY": ""}
    quiet = folder / ".CONFIG/lab/user-settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings"
    write(quiet, '{"fetchNews": "false"}')
    with (folder / "server.log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *SERVER], cwd=folder, env=env, stdout=log, stderr=log
        )
    try:
        notes = eventually(lambda: "".join(path.read_text() for path in folder.glob(".RUNTIME/jpserver-*.json")))
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=BROWSER)
            page = browser.new_page(viewport={"width": size[0], "height": size[1]}, device_scale_factor=scale)
            page.set_default_timeout(90_000)
            page.goto(f"http://127.0.0.1:{json.loads(notes)['port']}/doc/tree/{Path(notebook).name}?token={token}")
            page.wait_for_function(
                "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
            )
            command(page, "notebook:run-all-cells")
            yield page
    finally:
        server.terminate()
        server.wait(30)
