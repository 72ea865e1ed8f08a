"""Pougkakiotis and Gondzio's non-diagonal regularization: as published, and by the default rule."""
