"""The statistical methods, one module to a topic."""
