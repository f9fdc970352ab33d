"""Drives a real window on a virtual screen."""

import os
import queue
import shlex
import subprocess
import threading
import time
from contextlib import contextmanager

import numpy as np
from PIL import ImageGrab


@contextmanager
def virtual_screen(size="1280x900"):
    """Yields the name of a display of our own."""
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    try:
        yield f":{int(server.stdout.readline())}"
    finally:
        server.terminate()
        server.communicate()


def eventually(condition, seconds=40):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


class Viewer:
    def __init__(self, display, arguments):
        self.display, self._env = display, os.environ | {"DISPLAY": display}
        self.process = subprocess.Popen(
            arguments, env=self._env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        self._lines = queue.Queue()
        threading.Thread(target=lambda: [self._lines.put(line) for line in self.process.stdout], daemon=True).start()
        self.window = eventually(lambda: self.xdotool("search", "--onlyvisible", "--name", "renderer$").strip())
        self.xdotool("windowmove", self.window, 0, 0, "mousemove", 5, 5)
        eventually(lambda: self.screen().any())

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self.process.kill()
        self.process.wait()

    def xdotool(self, *arguments):
        return subprocess.run(["xdotool", *map(str, arguments)], env=self._env, capture_output=True, text=True).stdout

    def press(self, *keys):
        self.xdotool("key", *keys)

    def drag(self, start, end, button=1, holding=None):
        self.xdotool(
            "mousemove", *start, *(["keydown", holding] if holding else []), "mousedown", button, "mousemove", *end
        )
        self.xdotool("mouseup", button, *(["keyup", holding] if holding else []))

    def screenshot(self):
        """Presses F12, and returns the words of the command that is printed; the last is the file."""
        self.press("F12")
        while not (line := self._lines.get(timeout=60)).startswith("renderer render"):
            pass
        return shlex.split(line)

    def screen(self):
        geometry = dict(line.split("=") for line in self.xdotool("getwindowgeometry", "--shell", self.window).split())
        return np.array(
            ImageGrab.grab((0, 0, int(geometry["WIDTH"]), int(geometry["HEIGHT"])), xdisplay=self.display)
        ).astype(int)

    def quit(self):
        self.press("Escape")
        return self.process.wait(30), self.process.stderr.read()
