"""Real units on dates."""
