"""Markov chains on pull, bond-rebridging and pivot moves: Wang-Landau and replica exchange."""
