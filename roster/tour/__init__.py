"""The search for a valid roster: re-matching, joining and routing."""
