from chat_engine.db import queries
from chat_engine.users import services as users


@users.erasing.add
def erase(user_id: str) -> None:
    queries.execute("DELETE FROM chat_rate_hits WHERE subject = chat_rate_subject(%s)", [user_id])
