from chat_engine.db import rates
from chat_engine.users import services as users


@users.erasing.add
def erase(user_id: str) -> None:
    rates.forget(user_id)
