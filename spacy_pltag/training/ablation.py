"""An earlier name of the command `spacy_pltag.studies.ablation`."""

import runpy

if __name__ == "__main__":
    runpy.run_module("spacy_pltag.studies.ablation", run_name="__main__")
