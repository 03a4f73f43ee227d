-- Ends a lease early, by making it look as if it was last renewed long ago.
local entry, tries, tries_counted = unpack(ARGV)

local held = redis.call("HMGET", job, "entry", "tries")
if held[1] == entry and held[2] == tries then
  redis.call("HSET", job, "status", "queued", "tries", tries_counted)
  redis.call("XCLAIM", stream, group, consumer, 0, entry, "TIME", 1, "JUSTID")
end
