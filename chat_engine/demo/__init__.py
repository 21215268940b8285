"""What `serve --demo` adds. It may import every part, and only `serve` imports it."""
