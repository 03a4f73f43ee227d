-- Notes that a result waits for room, and gives the number of stored results and the size of this job's request.
local id = ARGV[1]

redis.call("HSET", crowded, id, redis.call("TIME")[1])
return { redis.call("ZCARD", expiry), redis.call("HSTRLEN", job, "request") }
