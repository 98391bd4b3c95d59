"""Speed and scale, measured against a C yardstick. docs/performance.md gives the figures."""
