"""Thermodynamics from a density of states, exact or sampled, with jackknife errors."""
