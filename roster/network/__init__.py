"""Where and when a unit can go: the paths of empty runs, and the time-space network."""
