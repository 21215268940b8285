"""The one guarded HTTP client, and the URLs that it is given. Imports no app but `api`."""
