-- Stores a job and queues it, unless it is there already.
local id, owner, fingerprint, backlog, request = unpack(ARGV)

local known = redis.call("HMGET", job, "fingerprint", "status")
if known[1] then
  return known[1] == fingerprint and known[2] or "differs"
end
if redis.call("XLEN", stream) >= tonumber(backlog) then
  return "full"
end
local entry = redis.call("XADD", stream, "*", "id", id)
redis.call("HSET", job, "owner", owner, "fingerprint", fingerprint, "status", "queued")
redis.call("HSET", job, "entry", entry, "request", request)
return "new"
