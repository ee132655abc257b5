"""An earlier name of the command `spacy_pltag.studies.garden_paths`."""

import runpy

if __name__ == "__main__":
    runpy.run_module("spacy_pltag.studies.garden_paths", run_name="__main__")
