"""Checked input, the least-squares engine and result tables. Imports nothing above it."""
