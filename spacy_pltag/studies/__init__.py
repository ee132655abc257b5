"""What is measured for the docs."""
