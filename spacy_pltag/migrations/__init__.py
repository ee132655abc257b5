"""How what earlier releases saved is read today."""
