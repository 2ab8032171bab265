"""Commands for structures with coordinates."""

from typing import Annotated, Any

from typer import Argument, Option

import foldcensus
from foldcensus.arguments import DEFAULT_CATALOG
from foldcensus.cli import options as o
from foldcensus.cli.dispatch import run_for_sequences
from foldcensus.cli.output import print_result, print_rows

_METHODS = (
    "auto, basin-hopping, genetic, tempering, annealing, basin-annealing, evolution, paving, "
    "paving-order, tunnelling, tunnelling-exp, metropolis."
)


def minimize(
    sequence: o.Sequence,
    method: Annotated[str, Option(metavar="M", help=_METHODS)] = "auto",
    model: Annotated[str, Option(metavar="NAME", help="ab1 or ab2.")] = "ab1",
    dimension: o.Dimension = 3,
    target: o.Target = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="A setting of the method.")
    ] = None,
    steps: o.Steps = None,
    time_limit: o.TimeLimit = None,
    runs: o.Runs = 1,
    seed: o.Seed = 0,
    output: Annotated[str | None, Option(metavar="FILE", help="Write a .pdb or .xyz file.")] = None,
    amino_acids: o.AminoAcids = None,
    catalog: o.Catalog = DEFAULT_CATALOG,
    style: o.Format = o.Style.TABLE,
    engine: o.Engine = "auto",
    address: o.Address = None,
    workers: o.Workers = None,
) -> None:
    """Search for the lowest structure of an off-lattice chain.

    Example: foldcensus minimize ABBABBABABBAB --model ab2 --output best.pdb
    """
    parameters = dict(locals())
    parameters["settings"] = dict(setting.partition("=")[::2] for setting in settings or ())
    run_for_sequences("minimize", parameters, _print_minimum)


def _print_minimum(result: dict[str, Any], style: o.Style) -> None:
    if style != o.Style.JSON:
        result["coordinates"] = [
            {"monomer": k} | dict(zip("xyz", place, strict=True))
            for k, place in enumerate(result["coordinates"], 1)
        ]
    print_result(result, style)


def export(
    run_id: Annotated[str, Argument(metavar="RUN_ID", help="From the view minima.")],
    output: Annotated[str, Argument(metavar="FILE", help="A .pdb or .xyz file.")],
    catalog: o.Catalog = DEFAULT_CATALOG,
    style: o.Format = o.Style.TABLE,
) -> None:
    """Write a stored structure to a file.

    Example: foldcensus export 5f0c3a9e12d4b876-0 best.pdb
    """
    print_result(foldcensus.export(**o.arguments(locals())), style)


def rmsd(
    run_ids: Annotated[list[str], Argument(metavar="RUN_ID...", help="From the view minima.")],
    catalog: o.Catalog = DEFAULT_CATALOG,
    style: o.Format = o.Style.TABLE,
) -> None:
    """Give the RMSD between each pair of stored structures.

    Example: foldcensus rmsd 5f0c3a9e12d4b876-0 5f0c3a9e12d4b876-1
    """
    print_rows(foldcensus.rmsd(**o.arguments(locals())), style)


COMMANDS = (minimize, export, rmsd)
