from chat_engine.db import queries


def user(user_id: str) -> None:
    queries.execute("SELECT chat_lock_user(%s)", [user_id])
