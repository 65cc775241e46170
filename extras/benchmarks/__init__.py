"""Speed and memory, measured side by side. `make bench` rewrites docs/performance.md."""
