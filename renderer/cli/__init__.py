"""The command line: one small module for each command, which parses, calls and prints."""

import atexit
import gc
import os
import signal
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import click

from renderer.cli.printing import BAD_INPUT, INTERRUPTED, NO_OPENGL, PictureProgress, print_warning
from renderer.errors import ContextError, RendererError, describe_fault
from renderer.progress import listening

_COMMANDS = ("render", "view", "sheet", "probe", "compare", "check", "doctor", "init", "schema")


class _Commands(click.Group):
    """Imports only the command that is run."""

    def list_commands(self, _context: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, _context: click.Context, name: str) -> click.Command | None:
        if name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"renderer.cli.{name}"), name)
        if not any(option.name == "debug" for option in command.params):
            _debug_option(command)
        return command


_debug_option = click.option("--debug", is_flag=True, expose_value=False, help="Show a traceback with an error.")


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="shader-renderer")
@_debug_option
def commands() -> None:
    """Draws 3D scenes and models with OpenGL shaders, in a window or headless.

    Exit status: 0 done; 1 pictures differ or part of a batch failed; 2 bad input or usage; 3 no usable OpenGL.
    """


def _start_quickly() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on the cores that the driver needs
    gc.set_threshold(200_000)  # imports make many objects, and no garbage
    bytes(30 << 20)  # once it has freed a block this large, glibc reuses memory instead of asking for fresh pages
    atexit.register(gc.freeze)


def main() -> NoReturn:
    _start_quickly()
    warnings.showwarning = lambda message, *_where, **_more: print_warning(str(message))
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it cleans up as Ctrl-C does
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    try:
        with listening(PictureProgress()):
            sys.exit(commands.main(prog_name="renderer", standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(BAD_INPUT)
    except (click.Abort, KeyboardInterrupt):
        click.echo("interrupted", err=True)
        sys.exit(INTERRUPTED)
    except Exception as error:
        if "--debug" in sys.argv:
            sys.excepthook(type(error), error, error.__traceback__)
        else:
            click.echo(str(error) if isinstance(error, RendererError) else describe_fault(error), err=True)
        sys.exit(NO_OPENGL if isinstance(error, ContextError) else BAD_INPUT)
