import os

import chat_engine
from tests.host.project.settings import *  # noqa: F403
from tests.host.project.settings import DATABASES, INSTALLED_APPS

SET_UP = os.environ["SET_UP"].split()
ROOT_URLCONF = "shop.urls"
AUTH_USER_MODEL = "shop.Person"
INSTALLED_APPS = [*INSTALLED_APPS[:-1], "shop", "django.contrib.postgres", *chat_engine.APPS]
CHAT_ENGINE_AUTHENTICATION_CLASSES = ["rest_framework.authentication.SessionAuthentication"]
CELERY_TASK_SOFT_TIME_LIMIT, CELERY_TASK_TIME_LIMIT = 1, 2
del REST_FRAMEWORK  # noqa: F821

_default = DATABASES["default"]
if "pool" in SET_UP:
    _default["OPTIONS"] = {"pool": True}
if "replica" in SET_UP:
    # A role that may read the host's tables, and none of the engine's.
    DATABASES["replica"] = _default | {"USER": "reader", "ATOMIC_REQUESTS": False}
    DATABASE_ROUTERS = ["shop.routers.PrimaryReplicaRouter"]
if "second-database" in SET_UP:
    DATABASES["chat"] = _default | {"NAME": "chat"}
    CHAT_ENGINE_DATABASE = "chat"
