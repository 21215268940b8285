from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from chat_engine.api import keys
from chat_engine.api.admin_columns import flag_column
from chat_engine.api.admin_tools import EngineAdmin, show_secret_once
from chat_engine.api.models import ServiceKey


@admin.register(ServiceKey)
class ServiceKeyAdmin(EngineAdmin):
    list_display = [
        "name",
        "prefix",
        flag_column("read_only", "May", "Read", "Read and write"),
        "created_at",
        "revoked_at",
    ]
    search_fields = ["name", "prefix"]
    actions = ["revoke"]

    def get_readonly_fields(self, request: HttpRequest, obj: ServiceKey | None = None) -> list[str]:
        return ["prefix", "read_only", "created_at", "revoked_at"] if obj else []

    def save_model(self, request: HttpRequest, obj: ServiceKey, form: object, change: bool) -> None:
        if change:
            keys.rename(obj)
            return
        key, secret = keys.create_key(name=obj.name, read_only=obj.read_only)
        obj.pk = key.pk
        show_secret_once(request, "The key", secret)

    def delete_model(self, request: HttpRequest, obj: ServiceKey) -> None:
        keys.delete(obj)

    @admin.action(description="Revoke selected service keys", permissions=["change"])
    def revoke(self, request: HttpRequest, queryset: QuerySet[ServiceKey]) -> None:
        self.message_user(request, f"Revoked: {keys.revoke(queryset)}.")
