"""An index of emoji reactions kept in AT Protocol repositories. Imports the core and `emoji`."""
