"""The off-lattice AB model."""
