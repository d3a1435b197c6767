"""The built-in scenario files, and the generators of their traffic."""
