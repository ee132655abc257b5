"""A tree as a picture, for Jupyter and for the pages."""
