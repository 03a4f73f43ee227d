-- For wrk: sends the workload that its first argument names, and prints the figures as one line of JSON.
local part = require("part")

local function post(route, body, headers)
  return wrk.format("POST", "/v1/" .. route, headers, body)
end

local function cold(route)
  return function()
    return post(route, part(90 + 30 * math.random(), 6))
  end
end

-- The route's example from the OpenAPI document, computed anew each time.
local function example(route)
  local body
  return function()
    body = body or assert(io.open(os.getenv("EXAMPLES") .. "/" .. route .. ".json")):read("*a")
    return post(route, body, { ["Cache-Control"] = "no-store" })
  end
end

local function edit()
  return post("evaluate", part(100, 4 + 4 * math.random()))
end

local repeated_request
local function repeated()
  repeated_request = repeated_request or post("evaluate", part(100, 6))
  return repeated_request
end

local function health()
  return wrk.format("GET", "/healthz")
end

-- Each kind of request, with its share in 100.
local workloads = {
  mix = {
    [repeated] = 30, [edit] = 25, [cold("evaluate")] = 15, [cold("jobs/evaluate")] = 3,
    [cold("export?format=glb")] = 5, [cold("export?format=step")] = 4,
    [cold("machining")] = 4, [cold("check")] = 3, [cold("lod")] = 3, [example("heal")] = 1,
    [example("sketch")] = 4, [example("assembly")] = 2, [example("concept")] = 1,
  },
  evaluate = { [repeated] = 30, [edit] = 50, [cold("evaluate")] = 20 },
  cold = { [cold("evaluate")] = 100 },
  hit = { [repeated] = 100 },
  health = { [health] = 100 },
}
local hundred = {}

function init(arguments)
  math.randomseed(tonumber(arguments[2]))
  for kind, share in pairs(workloads[arguments[1]]) do
    for _ = 1, share do
      table.insert(hundred, kind)
    end
  end
end

function request()
  return hundred[math.random(#hundred)]()
end

function done(summary, latency)
  local failed = summary.errors
  print(string.format(
    '{"requests": %d, "per_second": %.1f, "p50_ms": %.3f, "p99_ms": %.3f, "errors": %d}',
    summary.requests, summary.requests / summary.duration * 1e6,
    latency:percentile(50) / 1e3, latency:percentile(99) / 1e3,
    failed.connect + failed.read + failed.write + failed.status + failed.timeout
  ))
end
