"""Planning on expected costs, under the scenario's uncertainty."""
