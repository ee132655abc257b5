from importlib.util import find_spec

# Collecting a module's doctests imports it.
collect_ignore = [] if find_spec("torch") and find_spec("transformers") else ["spacy_pltag/teacher"]
