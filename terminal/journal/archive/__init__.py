"""Closed days, kept in compressed files that never change."""
