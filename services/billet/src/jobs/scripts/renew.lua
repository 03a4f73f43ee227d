-- Renews the lease of the worker that made the latest try.
local entry, tries = unpack(ARGV)

local held = redis.call("HMGET", job, "entry", "tries")
if held[1] ~= entry or held[2] ~= tries then
  return 0
end
redis.call("XCLAIM", stream, group, consumer, 0, entry, "JUSTID")
return 1
