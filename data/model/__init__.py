"""The domain model: scenarios, plans and results. All of it is frozen, and none of it knows a solver."""
