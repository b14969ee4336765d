"""The scripts behind docs/benchmarks. A true package, as old pyarrow wheels install one of the same name."""
