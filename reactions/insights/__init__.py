"""Stats, exports and the dashboard. Imports the core, and no other part."""
