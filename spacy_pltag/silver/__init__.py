"""Silver data: plain text that a teacher has labelled, kept as stand-off labels with no words."""
