"""Clearing bids for slots in all regulations at once. The markets and the benchmarks share it."""
