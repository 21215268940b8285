-- The answers that have votes or a correction, each with its prompt and its verdict, as JSON.
-- Only what was said after the last rewrite of the answer and of that prompt counts.
, candidate AS (
    SELECT m.message_id, m.created_at, review.message_id IS NOT NULL AS is_corrected,
           NOT {is_narrow} OR voted.message_id IS NOT NULL AS is_chosen, m.role = 'assistant' AS is_answer,
           m.session_id, m.parent_message_id,
           CASE WHEN m.parent_message_id IS NULL OR m.role <> 'assistant' THEN m.message_id END AS alone
    FROM messages m JOIN allowed USING (message_id)
    LEFT JOIN (SELECT DISTINCT message_id FROM chosen WHERE {is_narrow}) voted USING (message_id)
    LEFT JOIN (SELECT message_id FROM chat_reviews WHERE correction IS NOT NULL) review USING (message_id)
    LEFT JOIN (
        SELECT message_id FROM chat_reaction_counts GROUP BY message_id
        HAVING sum(dislikes + CASE WHEN {as_tests} THEN 0 ELSE likes END) > 0
    ) counted USING (message_id)
    WHERE coalesce(counted.message_id, review.message_id) IS NOT NULL
), sorted AS MATERIALIZED (
    SELECT message_id, is_chosen, is_corrected, first AS family,
           CASE WHEN NOT is_answer THEN 'not_an_answer'
                WHEN {in_families} AND size = 1 AND NOT is_corrected THEN 'no_pair' END AS left_out
    FROM (
        SELECT *, count(*) OVER family AS size, bool_or(is_chosen) OVER family AS has_chosen,
               first_value(message_id) OVER family AS first, min(created_at) OVER family AS began
        FROM candidate WINDOW family AS (PARTITION BY session_id, parent_message_id, alone)
    ) related
    WHERE CASE WHEN {in_families} THEN has_chosen ELSE is_chosen END
    ORDER BY CASE WHEN {in_families} THEN began END, CASE WHEN {in_families} THEN first END, created_at, message_id
)
SELECT json_build_object('reason', left_out, 'count', count(*))::text
FROM sorted WHERE left_out IS NOT NULL GROUP BY left_out
UNION ALL
SELECT json_build_object(
    'message_id', coalesce(m.given_id, m.message_id::text), 'family', family, 'is_chosen', is_chosen,
    'own', json_build_array(m.role, m.content, m.parts, m.cleared IS NOT NULL), 'hidden', m.hidden,
    'before', coalesce(before.turns, '[]'), 'likes', votes.likes, 'dislikes', votes.dislikes,
    'correction', CASE WHEN is_corrected THEN (
        SELECT correction FROM chat_reviews WHERE message_id = m.message_id AND corrected_at > before.edited_at
    ) END,
    'was_rewritten', before.edited_at > '-infinity',
    'tools', CASE WHEN {as_chat} THEN (SELECT tools FROM chat_sessions WHERE session_id = m.session_id) END,
    'complaints', CASE WHEN {as_tests} THEN (
        SELECT json_agg(json_build_array(comment, tags)) FROM (
            SELECT comment, tags FROM chat_reaction_reasons
            WHERE message_id = m.message_id AND reaction_type = 'dislike' AND reacted_at > before.edited_at
            ORDER BY reacted_at DESC LIMIT 20
        ) latest
    ) END
)::text
-- Each LIMIT keeps its step a look-up for one answer, so that they stay in order.
FROM sorted,
LATERAL (SELECT * FROM messages WHERE message_id = sorted.message_id LIMIT 1) m,
LATERAL (
    SELECT json_agg(json_build_array(role, content, parts, cleared IS NOT NULL) ORDER BY distance DESC) AS turns,
           greatest(max(edited_at), m.edited_at, '-infinity') AS edited_at
    FROM unnest(
        CASE WHEN {as_chat} THEN chat_turns_before(m.message_id, 1000, false) ELSE ARRAY[chat_question_of(m.message_id)] END
    ) WITH ORDINALITY AS turn (id, distance),
    LATERAL (SELECT * FROM messages WHERE message_id = turn.id LIMIT 1) earlier
    -- An answer that was hidden is left out of the conversations that follow it too. A call is none.
    WHERE NOT ({as_chat} AND hidden AND role = 'assistant') OR parts @> '[{{"type": "tool_call"}}]'
) before,
LATERAL (
    SELECT count(*) FILTER (WHERE reaction_type = 'like') AS likes, count(*) FILTER (WHERE reaction_type = 'dislike') AS dislikes
    FROM message_reactions WHERE message_id = m.message_id AND updated_at > before.edited_at
) votes
WHERE left_out IS NULL
