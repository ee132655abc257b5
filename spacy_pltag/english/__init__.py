"""What the formulas and the memory costs know of English."""
