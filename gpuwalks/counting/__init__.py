"""Counts the walks of a model, modulo primes or exactly."""
