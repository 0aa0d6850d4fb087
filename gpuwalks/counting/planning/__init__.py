"""Which cells a count must touch, and how they lie in memory. The CPU and CUDA back ends share the plan.

"Counting" in docs/algorithms.md explains folding, sinks, cuts, bundles and rules.
"""
