"""Defaults that the command line shows, apart from the model so that `--help` need not import it."""

# The empty km that keeping one connection of an earlier plan is worth.
CONNECTION_KM = 5.0
