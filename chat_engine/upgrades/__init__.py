"""Changing the schema beside the release before, and stopping code that is older."""
