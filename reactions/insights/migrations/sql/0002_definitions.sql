CREATE OR REPLACE FUNCTION chat_slot(p_at timestamptz) RETURNS timestamptz
LANGUAGE sql IMMUTABLE AS $$
    SELECT date_bin('15 minutes', p_at, '2000-01-01T00:00:00Z')
$$;

CREATE OR REPLACE FUNCTION chat_facet_value(p_value jsonb) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT nullif(left(CASE
        WHEN jsonb_typeof(p_value) = 'number' THEN trim_scale(p_value::numeric)::text
        WHEN p_value IN ('"True"', '"False"') THEN lower(p_value #>> '{}')
        WHEN length(p_value #>> '{}') = octet_length(p_value #>> '{}') THEN btrim(p_value #>> '{}', E' \t\r\n')
        ELSE normalize(btrim(p_value #>> '{}', E' \t\r\n'))
    END, 200), '')
$$;

CREATE OR REPLACE FUNCTION chat_flatten(p_prefix text, p_metadata jsonb) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    v_flat jsonb := '{}';
    v_key text;
    v_value jsonb;
BEGIN
    IF p_metadata = '{}' THEN
        RETURN v_flat;
    END IF;
    FOR v_key, v_value IN SELECT * FROM jsonb_each(p_metadata) LOOP
        CONTINUE WHEN length(p_prefix || v_key) > 120
            OR strpos(v_key, '.') > 0 AND p_prefix NOT IN ('metadata.', 'session.metadata.');
        v_flat := v_flat || jsonb_build_object(p_prefix || v_key, chat_facet_value(v_value));
        IF jsonb_typeof(v_value) = 'object' AND strpos(v_key, '.') = 0 THEN
            v_flat := chat_flatten(p_prefix || v_key || '.', v_value) || v_flat;
        END IF;
    END LOOP;
    RETURN v_flat;
END $$;

CREATE OR REPLACE FUNCTION chat_facets(p_of_message jsonb, p_of_session jsonb) RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    SELECT jsonb_strip_nulls(
        chat_flatten('metadata.', p_of_message) || chat_flatten('session.metadata.', p_of_session)
    )
$$;

CREATE OR REPLACE FUNCTION chat_note_reactions() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        PERFORM chat_clear_tallies();
        RETURN NULL;
    END IF;
    IF TG_OP <> 'INSERT' THEN
        INSERT INTO chat_tally_changes (message_id, slot, tag, likes, dislikes)
        VALUES (OLD.message_id, chat_slot(OLD.updated_at), '',
                -(OLD.reaction_type = 'like')::int, -(OLD.reaction_type = 'dislike')::int);
    END IF;
    IF TG_OP <> 'DELETE' THEN
        INSERT INTO chat_tally_changes (message_id, slot, tag, likes, dislikes)
        VALUES (NEW.message_id, chat_slot(NEW.updated_at), '',
                (NEW.reaction_type = 'like')::int, (NEW.reaction_type = 'dislike')::int);
    END IF;
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION chat_note_tags() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        PERFORM chat_lock_counts();
        DELETE FROM chat_tally_changes WHERE tag <> '';
        DELETE FROM chat_message_tallies WHERE tag <> '';
        DELETE FROM chat_tallies WHERE dimension = 'tag';
        RETURN NULL;
    END IF;
    INSERT INTO chat_tally_changes (message_id, slot, tag, likes, dislikes)
    SELECT (reason).message_id, chat_slot((reason).reacted_at), tag,
           sign * ((reason).reaction_type = 'like')::int,
           sign * ((reason).reaction_type = 'dislike')::int
    FROM (VALUES (OLD, -1), (NEW, 1)) AS side (reason, sign), unnest((reason).tags) AS tag;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER note_truncate AFTER TRUNCATE ON chat_reaction_reasons
FOR EACH STATEMENT EXECUTE FUNCTION chat_note_tags();

CREATE OR REPLACE TRIGGER note_move AFTER UPDATE OF space_id, metadata, private_metadata ON chat_sessions
FOR EACH ROW WHEN (
    (OLD.space_id, OLD.metadata, OLD.private_metadata)
    IS DISTINCT FROM (NEW.space_id, NEW.metadata, NEW.private_metadata)
)
EXECUTE FUNCTION chat_note_move();

CREATE OR REPLACE FUNCTION chat_note_message() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO chat_tally_changes (message_id, tag, likes, dislikes) VALUES (NEW.message_id, '', 0, 0);
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER note_move AFTER UPDATE OF session_id, metadata, private_metadata ON messages
FOR EACH ROW WHEN (
    (OLD.session_id, OLD.metadata, OLD.private_metadata)
    <> (NEW.session_id, NEW.metadata, NEW.private_metadata)
)
EXECUTE FUNCTION chat_note_message();

CREATE OR REPLACE FUNCTION chat_tally_facets(p_tag text, p_metadata jsonb)
RETURNS TABLE (dimension text, value text)
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN p_tag = '' THEN 'all' ELSE 'tag' END, p_tag
    UNION ALL
    SELECT key, value FROM jsonb_each_text(p_metadata) WHERE p_tag = ''
$$;

CREATE OR REPLACE FUNCTION chat_fold_tallies(p_limit integer) RETURNS void
LANGUAGE plpgsql SET enable_seqscan = off SET enable_mergejoin = off SET jit = off AS $$
DECLARE
    v_empty bigint[];
BEGIN
    PERFORM chat_lock_counts();
    WITH taken AS (
        DELETE FROM chat_tally_changes
        WHERE id = ANY (ARRAY(SELECT id FROM chat_tally_changes ORDER BY id LIMIT p_limit))
        RETURNING *
    ), change AS (
        SELECT message_id, slot, tag, sum(likes) AS likes, sum(dislikes) AS dislikes
        FROM (
            SELECT message_id, slot, tag, likes, dislikes FROM taken WHERE slot IS NOT NULL
            UNION ALL
            SELECT message_id, moved.slot, moved.tag, 0, 0
            FROM taken JOIN chat_message_tallies moved USING (message_id) WHERE taken.slot IS NULL
        ) noted
        GROUP BY message_id, slot, tag
    ), step AS (
        SELECT change.message_id, change.slot, change.tag,
               was.space_id AS old_space, was.metadata AS old_metadata,
               coalesce(was.likes, 0) AS old_likes, coalesce(was.dislikes, 0) AS old_dislikes,
               CASE WHEN now.present THEN now.space_id ELSE was.space_id END AS space_id,
               coalesce(now.metadata, was.metadata, '{}') AS metadata,
               coalesce(was.likes, 0) + change.likes AS likes,
               coalesce(was.dislikes, 0) + change.dislikes AS dislikes
        FROM change
        LEFT JOIN LATERAL (
            SELECT * FROM chat_message_tallies t
            WHERE (t.message_id, t.slot, t.tag) = (change.message_id, change.slot, change.tag) LIMIT 1
        ) was ON true
        LEFT JOIN LATERAL (
            SELECT true AS present, s.space_id,
                   chat_facets(m.metadata || m.private_metadata, s.metadata || s.private_metadata) AS metadata
            FROM messages m JOIN chat_sessions s USING (session_id)
            WHERE m.message_id = change.message_id LIMIT 1
        ) now ON true
    ), dropped AS (
        DELETE FROM chat_message_tallies t USING step
        WHERE (t.message_id, t.slot, t.tag) = (step.message_id, step.slot, step.tag)
          AND (step.likes, step.dislikes) = (0, 0)
    ), kept AS (
        INSERT INTO chat_message_tallies (message_id, slot, tag, space_id, metadata, likes, dislikes)
        SELECT message_id, slot, tag, space_id, metadata, likes, dislikes FROM step
        WHERE (likes, dislikes) <> (0, 0)
        ON CONFLICT (message_id, slot, tag) DO UPDATE
        SET space_id = excluded.space_id, metadata = excluded.metadata,
            likes = excluded.likes, dislikes = excluded.dislikes
    ), side AS (
        SELECT slot, tag, space_id, metadata, likes, dislikes FROM step
        UNION ALL
        SELECT slot, tag, old_space, old_metadata, -old_likes, -old_dislikes FROM step
    ), tallied AS (
        INSERT INTO chat_tallies AS known (dimension, value, slot, space_id, likes, dislikes)
        SELECT dimension, value, slot, space_id, sum(likes), sum(dislikes)
        FROM side, chat_tally_facets(tag, metadata)
        GROUP BY dimension, value, slot, space_id
        HAVING (sum(likes), sum(dislikes)) <> (0, 0)
        ON CONFLICT (dimension, slot, value, space_id) DO UPDATE
        SET likes = known.likes + excluded.likes, dislikes = known.dislikes + excluded.dislikes
        RETURNING id, likes, dislikes
    )
    SELECT array_agg(id) INTO v_empty FROM tallied WHERE (likes, dislikes) = (0, 0);
    DELETE FROM chat_tallies WHERE id = ANY (v_empty);
END $$;

CREATE OR REPLACE FUNCTION chat_turns_before(p_message uuid, p_limit integer, p_until_question boolean)
RETURNS uuid[]
LANGUAGE plpgsql STABLE SET enable_seqscan = off SET jit = off AS $$
DECLARE
    v_turns uuid[] := '{}';
    v_at record;
    v_is_root boolean;
BEGIN
    SELECT message_id, session_id, parent_message_id, role, created_at INTO v_at
    FROM messages WHERE message_id = p_message;
    WHILE cardinality(v_turns) < p_limit LOOP
        IF v_at.parent_message_id IS NOT NULL THEN
            SELECT message_id, session_id, parent_message_id, role, created_at INTO v_at
            FROM messages WHERE message_id = v_at.parent_message_id AND session_id = v_at.session_id;
        ELSE
            v_is_root := v_at.role IN ('user', 'system') AND EXISTS (
                SELECT FROM (
                    SELECT * FROM messages WHERE session_id = v_at.session_id ORDER BY created_at LIMIT 50
                ) early
                WHERE role = 'user' AND parent_message_id IN (
                    SELECT message_id FROM messages WHERE message_id = early.parent_message_id AND role = 'assistant'
                )
            );
            SELECT message_id, session_id, parent_message_id, role, created_at INTO v_at
            FROM messages
            WHERE session_id = v_at.session_id AND created_at <= v_at.created_at
              AND (created_at, role = 'assistant', role <> 'system', message_id)
                < (v_at.created_at, v_at.role = 'assistant', v_at.role <> 'system', v_at.message_id)
              AND (NOT v_is_root OR role = 'system' AND parent_message_id IS NULL)
              -- Another answer to the same question is no turn before this one.
              AND NOT (v_at.role = 'assistant' AND role = 'assistant' AND parent_message_id IS NOT NULL)
            ORDER BY created_at DESC, role = 'assistant' DESC, role <> 'system' DESC, message_id DESC
            LIMIT 1;
        END IF;
        EXIT WHEN NOT FOUND OR v_at.message_id = ANY (v_turns || p_message);
        v_turns := v_turns || v_at.message_id;
        EXIT WHEN p_until_question AND v_at.role = 'user';
    END LOOP;
    RETURN v_turns;
END $$;

CREATE OR REPLACE FUNCTION chat_question_of(p_message uuid) RETURNS uuid
LANGUAGE plpgsql STABLE SET enable_seqscan = off AS $$
DECLARE
    v_turns uuid[] := chat_turns_before(p_message, 200, true);
BEGIN
    RETURN coalesce(
        (SELECT message_id FROM messages WHERE message_id = v_turns[cardinality(v_turns)] AND role = 'user'),
        (SELECT parent_message_id FROM messages WHERE message_id = p_message AND parent_message_id = v_turns[1])
    );
END $$;
