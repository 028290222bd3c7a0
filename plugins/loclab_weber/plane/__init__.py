"""Rectangles, and where among them a facility may stand."""
