"""Importing old votes from files. Imports the core and `insights`; only its command imports it."""
