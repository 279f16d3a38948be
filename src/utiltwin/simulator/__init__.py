"""A plant to try the twin on, served over real protocols."""
