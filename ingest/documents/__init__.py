"""Reads a plant's own documents as components and their dependencies."""
