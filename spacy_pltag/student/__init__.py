"""Training the parser on millions of words: a treebank and a teacher's labels."""
