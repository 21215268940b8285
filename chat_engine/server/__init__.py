"""`serve`, with its processes, embedded database and broker. No part imports it."""
