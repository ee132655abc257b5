"""An earlier name of the command `spacy_pltag.studies.cascade_tables`."""

import runpy

if __name__ == "__main__":
    runpy.run_module("spacy_pltag.studies.cascade_tables", run_name="__main__")
