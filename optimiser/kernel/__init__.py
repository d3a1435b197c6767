"""The compiled part of the optimiser. Every function takes the search's `State` first, as `s`."""
