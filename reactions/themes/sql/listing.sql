-- For each theme of the chosen votes: its voters, its latest two weeks, and its most typical texts.
-- A text without a theme counts under 0, and one that has yet to be placed under -1.
WITH placed AS MATERIALIZED (
    SELECT coalesce(theme.id, CASE WHEN p.id IS NULL THEN -1 ELSE 0 END) AS theme_id, p.id, p.digest,
           -- A short text makes a better example.
           p.fit - least(p.length, 600) / 600.0 AS rank, votes.user_id, up, updated_at, {text_key} AS text_key
    FROM ({{}}) votes LEFT JOIN {table} p USING ({vote_key}) LEFT JOIN chat_themes theme ON theme.id = p.theme_id
    WHERE p.id IS NULL OR p.vector IS NOT NULL
)
SELECT theme_id, name, voters, recent, earlier, texts, examples
FROM (
    SELECT theme_id, json_agg(json_build_array(likes, total, voters)) AS voters,
           sum(recent)::bigint AS recent, sum(earlier)::bigint AS earlier
    FROM (
        SELECT theme_id, likes, total, count(*) AS voters, sum(recent) AS recent, sum(earlier) AS earlier
        FROM (
            SELECT theme_id, sum(up) AS likes, count(*) AS total,
                   count(*) FILTER (WHERE updated_at >= week) AS recent,
                   count(*) FILTER (WHERE updated_at < week AND updated_at >= week - interval '168 hours') AS earlier
            FROM placed, (SELECT %s::timestamptz - interval '168 hours' AS week) latest
            GROUP BY theme_id, user_id COLLATE "C"
        ) by_voter GROUP BY theme_id, likes, total
    ) alike GROUP BY theme_id
) counted
LEFT JOIN (SELECT theme_id, count(DISTINCT text_key) AS texts FROM placed WHERE theme_id < 1 GROUP BY theme_id) rest USING (theme_id)
LEFT JOIN (
    SELECT theme_id, (array_agg(id ORDER BY rank DESC, digest))[1:3] AS examples
    FROM (SELECT theme_id, digest, min(id) AS id, max(rank) AS rank FROM placed WHERE theme_id > 0 GROUP BY theme_id, digest) different
    GROUP BY theme_id
) typical USING (theme_id)
LEFT JOIN chat_themes ON id = theme_id
