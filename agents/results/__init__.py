"""From finished simulations to tables, a summary and files."""
