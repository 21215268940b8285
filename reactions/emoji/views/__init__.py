"""The emoji routes, which only adapt. Imports `api`, the services and the selectors."""
