"""The worker's side: order, attempts and retries. Imports `db` and `outbound`, never `api`."""
