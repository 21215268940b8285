import os
import secrets
from typing import Any

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "chat_engine.settings")

app = Celery("chat_engine")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


def _keep_django_logging(**kwargs: object) -> None:
    """Celery leaves logging alone once this signal has a receiver."""


def _take_own_queue(instance: Any, **kwargs: object) -> None:
    """A worker hands out its own tasks, so it needs no queue that others read. The name is random,
    since a copy of an installation may share its broker and every setting.
    """
    queues = instance.app.amqp.queues
    if instance.app is not app or app.conf.task_routes or "chat-engine" not in queues.consume_from:
        return
    name = f"chat-engine.{secrets.token_hex(8)}"
    own = queues.select_add(name, auto_delete=True)
    # Only RabbitMQ needs it declared. Redis would keep the declaration for ever.
    own.no_declare = app.connection_for_write().transport.driver_type != "amqp"
    app.conf.update(task_routes={"chat_engine.*": {"queue": name}})


signals.setup_logging.connect(_keep_django_logging)
signals.celeryd_after_setup.connect(_take_own_queue)
