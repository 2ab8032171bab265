"""`python -m foldcensus`."""

from foldcensus.cli.main import main

main()
