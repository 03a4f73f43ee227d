-- Stores a job and queues it, unless it is there already.
local id, owner, fingerprint, backlog, trace, request = unpack(ARGV)

local known = redis.call("HMGET", job, "fingerprint", "status")
if known[1] then
  return known[1] == fingerprint and known[2] or "differs"
end
if redis.call("XLEN", stream) >= tonumber(backlog) then
  return "full"
end
-- Room that comes free goes to results that wait for it, or a stream of small jobs would starve a large one.
if redis.call("EXISTS", crowded) == 1 then
  return "crowded"
end
local entry = redis.call("XADD", stream, "*", "id", id)
redis.call("HSET", job, "owner", owner, "fingerprint", fingerprint, "status", "queued")
redis.call("HSET", job, "entry", entry, "trace", trace, "request", request)
return "new"
