"""What every admin page shares. Imports `api` and `db`; the parts' admin modules import it."""
