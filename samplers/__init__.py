"""Stochastic methods and what is derived from them. Internal: import `foldcensus`."""
