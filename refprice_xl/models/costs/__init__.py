"""Each model's cost, with the estimate from below that the search uses."""
