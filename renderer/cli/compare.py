import click

from renderer.cli.options import threshold_option
from renderer.cli.printing import DONE, FAILED
from renderer.tools import compare as tool


@click.command()
@click.argument("expected", metavar="A")
@click.argument("actual", metavar="B")
@click.option("--diff", metavar="OUT", help="Write A, B and a heat map side by side.")
@threshold_option
def compare(expected: str, actual: str, diff: str | None, threshold: float | None) -> int:
    """Say whether two pictures look the same."""
    verdict = tool.compare(expected, actual, tool.DEFAULT_THRESHOLD if threshold is None else threshold)
    if diff is not None:
        verdict.diff.save(diff)
    click.echo(str(verdict))
    return DONE if verdict else FAILED
