"""The parser's network: its inventories, its training and its weights in 8 bits."""
