"""What the solvers share, each written once. The checker uses none of it."""
