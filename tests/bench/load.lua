-- For wrk: posts the files named as arguments in turn, and prints a last line of JSON.
local requests, turn = {}, 0

function init(paths)
  for index, path in ipairs(paths) do
    local file = assert(io.open(path, "rb"))
    requests[index] = wrk.format("POST", nil, nil, file:read("*a"))
    file:close()
  end
end

function request()
  turn = turn % #requests + 1
  return requests[turn]
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"count":%d,"duration_us":%d,"errors":%d,"p50_us":%d,"p99_us":%d}',
    summary.requests, summary.duration, errors.connect + errors.read + errors.write + errors.status + errors.timeout,
    latency:percentile(50), latency:percentile(99)))
end
