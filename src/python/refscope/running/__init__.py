"""Runs the user's code: typed statements, and scripts step by step."""
