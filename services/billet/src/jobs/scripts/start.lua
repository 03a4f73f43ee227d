-- Counts a try, and hands over the request. An entry whose job is gone is dropped.
local entry = ARGV[1]

if redis.call("HGET", job, "entry") ~= entry then
  redis.call("XACK", stream, group, entry)
  redis.call("XDEL", stream, entry)
  return nil
end
redis.call("HSET", job, "status", "running")
return { redis.call("HINCRBY", job, "tries", 1), redis.call("HGET", job, "request") or "" }
