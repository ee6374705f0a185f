"""gamstats beside its peers. Run `make benchmark`, or `python -m benchmarks --help`."""
