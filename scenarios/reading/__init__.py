"""Reads flight lists and optional tables into a schedule."""
