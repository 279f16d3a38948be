"""One module for each row of the accuracy table."""
