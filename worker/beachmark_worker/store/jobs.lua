-- What the API does. Each operation is given the tenant, and sees that tenant's jobs only.

local HEADROOM = 0.9 -- of Redis's memory; the rest is kept for the results of accepted jobs
local LONGEST_SCAN = 2000

local function is_full(new_bytes)
  local memory = call('INFO', 'memory')
  local limit = tonumber(string.match(memory, '\nmaxmemory:(%d+)')) or 0
  return limit > 0 and tonumber(string.match(memory, 'used_memory:(%d+)')) + new_bytes > HEADROOM * limit
end

local function owns(given) return field(given.id, 'tenant') == given.tenant end

local function summary(id)
  local artifacts = {}
  if field(id, 'status') == 'succeeded' then
    local media = call('HGETALL', key('job', id, 'media'))
    for at = 1, #media, 2 do
      table.insert(artifacts, {media[at], media[at + 1], call('HSTRLEN', key('job', id, 'artifacts'), media[at])})
    end
  end
  return {call('HMGET', key('job', id), unpack(SUMMARY_FIELDS)), artifacts}
end

local function add_job(given, job, request)
  local number = call('INCR', key('numbers', given.tenant))
  call('HSET', key('job', job.id), 'format', FORMAT, 'id', job.id, 'tenant', given.tenant, 'number', number,
    'turn', call('INCR', key('turns')), 'kind', job.kind, 'labels', job.labels, 'seed', job.seed, 'request', request,
    'request_id', given.request_id, 'retention', given.retention, 'created_at', now, 'progress', 0, 'attempts', 0)
  if job.idempotency then
    call('HSET', key('job', job.id), 'idempotency', job.idempotency, 'digest', given.digest)
    call('SET', key('idempotency', given.tenant, job.idempotency), job.id)
  end
  set_status(job.id, 'queued')
  for _, index in ipairs(indexes(job.id)) do call('ZADD', index, number, job.id) end
  enqueue(job.id, 'main')
  call('ZADD', key('untried'), field(job.id, 'turn'), job.id .. '/main')
  count('submitted|' .. job.kind)
end

-- All the jobs or none. Their requests follow as further arguments.
function operations.create(given)
  local new, bytes = 0, 0
  for at, job in ipairs(given.jobs) do
    job.known = job.idempotency and call('GET', key('idempotency', given.tenant, job.idempotency))
    if job.known and field(job.known, 'digest') ~= given.digest then return 'idempotency_conflict' end
    if not job.known then new, bytes = new + 1, bytes + #ARGV[2 + at] end
  end
  if new > 0 then
    if call('ZCARD', key('index', given.tenant, 'status=queued')) + new > given.max_queued then return 'queue_full' end
    if is_full(bytes) then return 'store_full' end
  end
  local jobs = {}
  for at, job in ipairs(given.jobs) do
    if not job.known then add_job(given, job, ARGV[2 + at]) end
    jobs[at] = summary(job.known or job.id)
  end
  wake_workers(new)
  return jobs
end

function operations.read(given)
  return owns(given) and {summary(given.id), field(given.id, 'result')}
end

function operations.request(given)
  return owns(given) and field(given.id, 'request')
end

function operations.artifact(given)
  local found = owns(given) and field(given.id, 'status') == 'succeeded'
  local media = found and call('HGET', key('job', given.id, 'media'), given.name)
  return media and {media, call('HGET', key('job', given.id, 'artifacts'), given.name)}
end

function operations.cancel(given)
  if owns(given) then end_job(given.id, 'cancelled') end
  return operations.read(given)
end

function operations.delete(given)
  if not owns(given) then return false end
  end_job(given.id, 'cancelled')
  remove_job(given.id)
  return true
end

-- Walks the shortest of the filters' lists, so that its cost does not grow with the number of stored jobs.
function operations.list(given)
  local lists = {}
  for at, filter in ipairs(given.filters) do lists[at] = key('index', given.tenant, filter) end
  table.sort(lists, function(one, other) return call('ZCARD', one) < call('ZCARD', other) end)
  local scan = #lists == 1 and given.limit + 1 or LONGEST_SCAN
  local found = call('ZREVRANGEBYSCORE', lists[1], given.below, '-inf', 'WITHSCORES', 'LIMIT', 0, scan)
  local jobs = {}
  for at = 1, #found, 2 do
    local matches = true
    for other = 2, #lists do matches = matches and call('ZSCORE', lists[other], found[at]) end
    if matches and #jobs == given.limit then return {jobs, found[at - 1]} end
    if matches then table.insert(jobs, summary(found[at])) end
  end
  return {jobs, #found == 2 * scan and found[#found]}
end

function operations.statistics()
  local oldest = call('ZRANGE', key('waiting'), 0, 0)[1]
  return {
    call('ZCARD', key('waiting')),
    call('ZCARD', key('leases')),
    call('ZCOUNT', key('workers'), now, '+inf'),
    oldest and now - field(string.match(oldest, '[^/]+'), 'created_at') or 0,
    call('HGETALL', key('metrics')),
  }
end
