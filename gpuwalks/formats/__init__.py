"""Sequence files in; text, tables, pages and algebra systems out."""
