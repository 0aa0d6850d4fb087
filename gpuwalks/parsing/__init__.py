"""Text in: models, sequences and stored formulas become values here, and nothing further in reads text."""
