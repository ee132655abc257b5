"""An earlier name of the command `spacy_pltag.studies.reading_times`."""

import runpy

if __name__ == "__main__":
    runpy.run_module("spacy_pltag.studies.reading_times", run_name="__main__")
