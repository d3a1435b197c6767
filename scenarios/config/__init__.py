"""Scenario files: their keys, and how they are found, validated, overridden, proposed and written."""
