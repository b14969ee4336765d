"""The flow relaxation, which gives the bounds and the search's seeds."""
