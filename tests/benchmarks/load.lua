-- Every write changes something: the users take turns to like, dislike and un-react a message
-- (or to add and remove an emoji), and then each moves on to another message.
local tokens, kind, base, count, pause = {}
-- wrk asks for one request just to check it, and never sends that one.
local sent = -1
local VOTES = { "like", "dislike", "none" }
local TURN = '{"sessions": [{"session_id": "$chat", "members": ["user-$user"]}], "messages": ['
  .. '{"message_id": "q-$id", "session_id": "$chat", "role": "user", "author_id": "user-$user", "content": "What is new?"},'
  .. '{"message_id": "a-$id", "session_id": "$chat", "role": "assistant", "parent_message_id": "q-$id",'
  .. '"metadata": {"model": "big"}, "content": "' .. string.rep("An answer ", 100) .. '"}]}'

function init(args)
  for line in io.lines(args[1]) do tokens[#tokens + 1] = "Bearer " .. line end
  kind, base, count, pause = args[2], tonumber(args[3]), tonumber(args[4]), tonumber(args[5])
  -- Random gaps, so that paced requests arrive as independent users' would.
  if pause == 0 then delay = nil end
end

function delay() return -pause * math.log(1 - math.random()) end

local function message(n)
  return string.format("00000000-0000-4000-8000-%012x", base + (n * 7919) % count)
end

function request()
  local user, round = sent % #tokens, math.floor(sent / #tokens)
  local headers = { Authorization = tokens[user + 1], ["Content-Type"] = "application/json" }
  sent = sent + 1
  if sent == 0 then
    return wrk.format("GET", "/healthz")
  elseif kind == "votes" then
    local path = "/messages/" .. message(user + math.floor(round / 3) * #tokens) .. "/reaction"
    return wrk.format("POST", path, headers, '{"reaction_type": "' .. VOTES[round % 3 + 1] .. '"}')
  elseif kind == "emoji" then
    local body = '{"emoji": "+1", "message_id": "' .. message(user + math.floor(round / 2) * #tokens) .. '"}'
    return wrk.format("POST", "/emoji-reactions/toggle", headers, body)
  elseif kind == "add" then
    local body = '{"emoji": "+1", "message_id": "' .. message(user + round * #tokens) .. '"}'
    return wrk.format("POST", "/emoji-reactions", headers, body)
  elseif kind == "grpc-web" then
    headers["Content-Type"] = "application/grpc-web+proto"
    local body = "\0\0\0\0\42\26\36" .. message(user + round * #tokens) .. "\82\2+1"
    return wrk.format("POST", "/com.seed.documents.v3alpha.Reactions/AddReaction", headers, body)
  elseif kind == "turns" then
    headers.Authorization = "Bearer " .. os.getenv("BENCH_KEY")
    -- A chat has five turns.
    local chat = "chat-" .. base .. "-" .. user + math.floor(round / 5) * #tokens
    return wrk.format("POST", "/messages", headers, (TURN:gsub("$(%a+)", { chat = chat, user = user, id = base .. "-" .. sent })))
  elseif kind == "page" then
    local ids = {}
    for n = 1, 20 do ids[n] = "message_id=page-" .. base + (sent * 20 + n) % count end
    return wrk.format("GET", "/reactions?detail=full&" .. table.concat(ids, "&"), headers)
  elseif kind == "read" then
    return wrk.format("GET", "/messages/" .. message(sent) .. "/reactions", headers)
  end
  local ids = {}
  for n = 1, 100 do ids[n] = "message_id=" .. message(sent * 100 + n) end
  return wrk.format("GET", "/reactions?" .. table.concat(ids, "&"), headers)
end

function done(summary, latency)
  local e = summary.errors
  io.write(string.format('\n{"requests": %d, "seconds": %f, "errors": %d, "p50": %f, "p99": %f}\n',
    summary.requests, summary.duration / 1e6, e.connect + e.read + e.write + e.status + e.timeout,
    latency:percentile(50) / 1000, latency:percentile(99) / 1000))
end
