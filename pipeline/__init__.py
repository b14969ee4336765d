"""The order of the work: the feedback loop, the sharing of time, studies and plan folders."""
