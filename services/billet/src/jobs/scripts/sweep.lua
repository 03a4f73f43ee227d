-- Removes a batch of expired results, and counts the unfinished jobs.
local job_prefix = ARGV[1]

local now = redis.call("TIME")
for _, id in ipairs(redis.call("ZRANGE", expiry, "-inf", now[1] + now[2] / 1e6, "BYSCORE", "LIMIT", 0, 2000)) do
  redis.call("UNLINK", job_prefix .. id)
  redis.call("ZREM", expiry, id)
end
return redis.call("XLEN", stream)
