"""Lattice Monte Carlo dynamics and the histogram method, after Socci and Onuchic (1995)."""
