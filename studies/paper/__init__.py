"""The experiments of Evler, Schultz and Fricke (2021), rerun on our reconstruction of their case."""
