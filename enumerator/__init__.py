"""Lattices, sequences, energy models and the exact algorithms. Internal: import `foldcensus`."""
