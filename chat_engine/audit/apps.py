from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "chat_engine.audit"
    label = "chat_audit"
    verbose_name = "Audit trail"
    default_auto_field = "django.db.models.BigAutoField"
