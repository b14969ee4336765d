"""The CP-SAT model of a subproblem: its variables, its rules, and what is minimised. Importing this loads OR-Tools."""
