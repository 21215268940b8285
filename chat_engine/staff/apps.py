from django.apps import AppConfig


class StaffConfig(AppConfig):
    name = "chat_engine.staff"
    label = "chat_staff"
    verbose_name = "Staff"
    default_auto_field = "django.db.models.BigAutoField"
