"""Texts and styles for pydoc."""
