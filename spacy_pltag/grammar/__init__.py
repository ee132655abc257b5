"""From a treebank to a PLTAG: heads, derivations, actions and templates."""
