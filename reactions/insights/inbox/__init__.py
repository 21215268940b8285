"""Lists of votes, reviews and their pages. Imports the filter, `figures` and `exports`."""
