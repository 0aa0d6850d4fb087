"""The stages of the pipeline. Each returns its `Findings`; classify.py has their table, and runs them."""
