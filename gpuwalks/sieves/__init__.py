"""The four tests of a guessed equation, each with its evidence."""
