"""The searches behind `factors.factorize`; docs/factors.md gives the method."""
