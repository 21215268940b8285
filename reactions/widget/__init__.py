"""The `<chat-reactions>` element and its template tags. Imports `chat_engine` alone."""
