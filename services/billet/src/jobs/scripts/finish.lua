-- Stores a result. Any try may be the one to finish, since all give the same answer.
local entry, id, status, keep_ms, result = unpack(ARGV)

if redis.call("HGET", job, "entry") == entry then
  redis.call("HDEL", job, "entry", "request")
  redis.call("HSET", job, "status", status, "result", result)
  local now = redis.call("TIME")
  redis.call("ZADD", expiry, now[1] + now[2] / 1e6 + keep_ms / 1e3, id)
end
redis.call("XACK", stream, group, entry)
redis.call("XDEL", stream, entry)
