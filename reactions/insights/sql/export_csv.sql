SELECT message_id, session_id, space_id, user_id, reaction_type, comment, tags,
       created_at, updated_at, metadata::text, private_metadata::text, before_edit
FROM sorted
