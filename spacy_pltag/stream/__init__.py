"""Reading word by word, outside a Doc."""
