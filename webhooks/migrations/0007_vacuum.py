"""For the tables that delivery rewrites many times a second. No reader or writer waits for this."""

from django.db import migrations

# By the number of dead rows and without naps, however large a backlog once made the table.
EAGER = "autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_cost_delay = 0"
# Room on its page lets a row's next version replace the last with no vacuum and no index entry.
FEW_ROWS = f"{EAGER}, autovacuum_vacuum_threshold = 50, fillfactor = 50"
QUEUE = f"{EAGER}, autovacuum_vacuum_threshold = 5000"


class Migration(migrations.Migration):
    dependencies = [("chat_webhooks", "0006_waiting")]

    operations = [
        migrations.RunSQL(f"ALTER TABLE {table} SET ({settings})")
        for table, settings in [
            ("chat_webhook_endpoints", FEW_ROWS),
            ("chat_event_log", FEW_ROWS),
            ("chat_event_totals", FEW_ROWS),
            ("chat_webhook_deliveries", QUEUE),
        ]
    ]
