"""Wipscope for notebooks and scripts."""
