-- Gives a job's owner and fingerprint, the size of one of its fields, and that field if it is small.
local field, small = unpack(ARGV)

local held = redis.call("HMGET", job, "owner", "fingerprint")
local size = redis.call("HSTRLEN", job, field)
return { held[1], held[2], size, size <= tonumber(small) and redis.call("HGET", job, field) }
