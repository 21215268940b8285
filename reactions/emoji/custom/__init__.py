"""A space's own emoji: uploads, review and images. Imports `chat_engine` and `emoji`."""
