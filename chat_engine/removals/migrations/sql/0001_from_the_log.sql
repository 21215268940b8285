-- The removals of earlier releases, as far as the log still tells of them.
INSERT INTO chat_removals (subject, removed_at)
SELECT chat_removal_subject(kind, payload ->> (kind || '_id')), max(occurred_at)
FROM chat_events, split_part(name, '.', 1) AS kind
WHERE name IN ('user.erased', 'message.deleted', 'session.deleted') AND NOT scoped
GROUP BY 1
