from chat_engine import conf, periodic, retention

if conf.TEXT_RETENTION.value:
    periodic.every(3600, retention.clear_old_text)
