"""Classifies families of models into a database."""
