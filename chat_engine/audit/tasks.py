from chat_engine import periodic
from chat_engine.audit import trail

periodic.every(3600, trail.prune)
