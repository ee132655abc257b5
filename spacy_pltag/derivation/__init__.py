"""The one engine that applies a step to a fringe, and the prefix trees that it grows."""
