"""Whether workers run, and whether the broker carries their tasks."""
