"""Time to a correct answer. Run `make bench`, alone on the machine; docs/performance.md has the figures."""
