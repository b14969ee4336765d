"""The search for a valid roster: re-matching, and routing to close its cycles."""
