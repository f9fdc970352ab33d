"""Commands for people to paste."""

import shlex
import subprocess
import sys
from collections.abc import Iterable

_SPECIAL_ON_WINDOWS = set("&|<>^(){}[],;*$`'#@")  # to cmd.exe or PowerShell


def command_line(words: Iterable[str]) -> str:
    """Quoted for this system's shell."""
    if sys.platform != "win32":
        return shlex.join(words)
    # With a space in it, list2cmdline puts a word in double quotes.
    return " ".join(
        '"' + subprocess.list2cmdline([f" {word}"])[2:]
        if _SPECIAL_ON_WINDOWS & set(word)
        else subprocess.list2cmdline([word])
        for word in words
    )
