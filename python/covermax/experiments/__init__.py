"""The testbed, and seeded sweeps over it."""
