"""Options that mean the same in every command."""

from enum import StrEnum
from typing import Annotated, Any

from typer import Argument, Option


class Style(StrEnum):
    """How results are printed."""

    TABLE = "table"
    JSON = "json"
    CSV = "csv"


_WHERE = "Where it runs"

Sequence = Annotated[
    str, Argument(metavar="SEQ", help="A sequence such as HPHPPH or '(HP)2PH', or a file of them.")
]
AminoAcids = Annotated[
    str | None, Option(metavar="SCALE", help="Translate amino acids: kyte-doolittle or eisenberg.")
]
Dialect = Annotated[
    str, Option(metavar="NAME", help="Of MOVES: absolute, relative, urdl, prospr or coordinates.")
]
Catalog = Annotated[str, Option(metavar="DIR", help="The catalog's folder.")]
Bundled = Annotated[bool, Option("--bundled", help="Read the results that ship with foldcensus.")]
Lattice = Annotated[str, Option(metavar="NAME", help="cubic or square.")]
Model = Annotated[str, Option(metavar="NAME", help="hp, mhp or like-unlike.")]
ModelByLetters = Annotated[
    str | None, Option(metavar="NAME", help="like-unlike for A and B, hp for H and P, or mhp.")
]
Energies = Annotated[
    str | None, Option(metavar="LIKE,UNLIKE", help="Of like-unlike's contacts; default: -3,-1.")
]
Native = Annotated[
    str | None, Option(metavar="MOVES", help="The native conformation; default: the lowest cube.")
]
Models = Annotated[str, Option(metavar="NAMES", help="hp, mhp, or both with a comma.")]
Lengths = Annotated[str, Option("--n", metavar="LENGTHS", help="Such as 12, 4-15 or 4,8,10-12.")]
Format = Annotated[Style, Option("--format", help="How to print the result.")]
Engine = Annotated[
    str,
    Option(
        metavar="auto|ray|inline",
        help="auto starts Ray only where that saves time.",
        rich_help_panel=_WHERE,
    ),
]
Address = Annotated[
    str | None,
    Option(metavar="HOST:PORT", help="Join this Ray cluster.", rich_help_panel=_WHERE),
]
Workers = Annotated[
    int | None,
    Option(metavar="K", help="Tasks at once; by default, one a core.", rich_help_panel=_WHERE),
]

Runs = Annotated[int, Option(metavar="K", help="Independent runs in all; stored ones count.")]
Seed = Annotated[int, Option(metavar="NUMBER", help="The seed that every run's stream comes from.")]
Steps = Annotated[float | None, Option(metavar="COUNT", help="The work of each run, such as 1e8.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="The wall time of each run.")]
LearningSteps = Annotated[
    float | None, Option(metavar="COUNT", help="Those that learn the weights, to replay a run.")
]
Target = Annotated[float | None, Option(metavar="E", help="Stop at this energy; exit 1 if missed.")]
Dimension = Annotated[int, Option(metavar="2|3", help="Of an off-lattice chain.")]
Parameters = Annotated[str | None, Option(metavar="FILE", help="In place of pff01's own.")]
Reference = Annotated[str | None, Option(metavar="PDB", help="Give the backbone RMSD to this.")]
Chain = Annotated[str | None, Option(metavar="ID", help="Of a PDB file; by default, the first.")]
Output = Annotated[str | None, Option(metavar="FILE", help="Write a .pdb or .xyz file.")]
Plot = Annotated[str | None, Option(metavar="FILE", help="Draw it to a .png, .svg or .pdf file.")]
Effort = Annotated[str, Option(metavar="quick|full", help="How much to compute.")]
Plots = Annotated[
    str | None, Option(metavar="DIR", help="For the figures; default: plots/ in the catalog.")
]


def temperatures(text: str, *names: str) -> Any:
    """An option that takes one temperature or several."""
    return Option(*names, metavar="T", help=f"{text} Such as 0.3,0.5 or 0.2:1:0.05.")


def arguments(parameters: dict[str, Any], *left_out: str) -> dict[str, Any]:
    """A command's parameters as the arguments of the Python function of the same name."""
    return {name: value for name, value in parameters.items() if name not in ("style", *left_out)}
