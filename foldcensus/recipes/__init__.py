"""Recomputing published tables beside their expected values."""
