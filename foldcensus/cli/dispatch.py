"""Running a command whose SEQ may be a sequence, amino acids, or a file of sequences."""

from collections.abc import Callable
from typing import Any

import foldcensus
from foldcensus.cli import options as o
from foldcensus.cli.output import check_target, is_table, print_result, print_rows
from foldcensus.inputs.sequences import is_file_name

_ROWS = {"density": "density", "kinetics": "times"}  # Any other has one row for each sequence.
_BRIEF = ("id", "converged")


def _print_batch(command: str, results: list[dict[str, Any]], style: o.Style) -> None:
    if style == o.Style.TABLE and command in _ROWS:  # All the facts would not fit on each row.
        results = [{k: v for k, v in r.items() if k in (*_BRIEF, _ROWS[command])} for r in results]
    if style != o.Style.JSON:
        results = [
            {k: v for k, v in result.items() if not is_table(v) and k != "coordinates"} | row
            for result in results
            for row in (result[_ROWS[command]] if command in _ROWS else [{}])
        ]
    print_rows(results, style)


def run_for_sequences(
    command: str, parameters: dict[str, Any], printer: Callable[[Any, o.Style], None] = print_result
) -> None:
    """Call the function of a command with the command's parameters, and print its results."""
    arguments = o.arguments(parameters, "sequence", "amino_acids")
    style = parameters["style"]
    sequence, scale = parameters["sequence"], parameters["amino_acids"]
    arguments |= {"progress": True} if "engine" in arguments else {}
    if is_file_name(sequence):
        results = foldcensus.batch(command, sequence, amino_acids=scale, **arguments)
        _print_batch(command, results, style)
    else:
        if scale is not None:
            sequence = foldcensus.translate(sequence, scale, model=arguments["model"])
        results = [getattr(foldcensus, command)(sequence, **arguments)]
        printer(results[0], style)
    for result in results:
        if "reached_target" in result:
            check_target(result)
