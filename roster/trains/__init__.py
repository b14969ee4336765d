"""Trains of several units or fleets: their units are chosen first, and the search then rosters each unit."""
