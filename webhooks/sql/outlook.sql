-- The seconds until an endpoint may get work without a new event.
SELECT extract(epoch FROM min(CASE
    WHEN lease_holder IS NOT NULL THEN greatest(leased_at + interval '8 seconds', now() + interval '1 second')
    WHEN paused_until > now() THEN paused_until
    ELSE (SELECT min(due_at) FROM chat_webhook_deliveries WHERE endpoint_id = endpoint.id)
END) - now())::float
FROM chat_webhook_endpoints endpoint WHERE enabled
