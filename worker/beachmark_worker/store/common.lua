-- Keys, all under `beachmark:`. Times are in milliseconds.
--   job:ID                 hash: the record
--   job:ID:steps           hash: STEP:holder, STEP:losses, STEP:input, STEP:output, STEP:progress
--   job:ID:artifacts       hash: name -> bytes; job:ID:media holds name -> media type
--   index:TENANT:FILTER    sorted set of job ids by their number, for listing
--   idempotency:TENANT:KEY the job's id
--   waiting, untried       sorted sets of ID/STEP: all that wait, and those that may yet prove short
--   leases, slots:WORKER   sorted sets of ID/STEP by the end of their lease
--   workers                sorted set by when each counts as gone; capacity:WORKER holds its number of slots
--   expiry                 sorted set of ended jobs by the time of their removal
-- A job is the step `main`. If it fans out, the steps 0, 1, ... and then `merge` follow.

local call = redis.call
local operations = {}
local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function key(...) return 'beachmark:' .. table.concat({...}, ':') end
local function field(id, name) return call('HGET', key('job', id), name) end
local function count(name, amount) call('HINCRBYFLOAT', key('metrics'), name, amount or 1) end

local function observe(name, kind, seconds)
  local bound = '+Inf'
  for _, candidate in ipairs(DURATION_BUCKETS) do
    if seconds <= candidate then bound = candidate break end
  end
  count(name .. '|' .. kind .. '|' .. bound)
  count(name .. '|' .. kind .. '|sum', seconds)
end

local function any_slot_is_free()
  for _, worker in ipairs(call('ZRANGE', key('workers'), 0, -1)) do
    local slots = tonumber(call('GET', key('capacity', worker))) or 0
    if call('ZCOUNT', key('slots', worker), now, '+inf') < slots then return true end
  end
  return false
end

-- Keeps a Celery message in the queue for each waiting step, up to what the workers could take at once. While every slot
-- is taken, only untried jobs count: the spare processes would use up any other message for nothing.
local function wake_workers(at_most)
  local waiting, untried = call('ZCARD', key('waiting')), call('ZCARD', key('untried'))
  local wanted = math.min(waiting, 64 + 4 * call('ZCARD', key('workers')))
  if untried < wanted then
    wanted = math.min(wanted, untried + (any_slot_is_free() and 2 * call('ZCARD', key('workers')) or 0))
  end
  for _ = 1, math.min(at_most, wanted - call('LLEN', QUEUE)) do
    call('LPUSH', QUEUE, (string.gsub(MESSAGE, '<id>', now .. '-' .. call('INCR', key('messages')))))
  end
end

local function set_status(id, status)
  local tenant, number, previous = unpack(call('HMGET', key('job', id), 'tenant', 'number', 'status'))
  if previous then call('ZREM', key('index', tenant, 'status=' .. previous), id) end
  call('ZADD', key('index', tenant, 'status=' .. status), number, id)
  call('HSET', key('job', id), 'status', status)
end

-- The lists that hold a job whatever its status.
local function indexes(id)
  local tenant, kind, labels = unpack(call('HMGET', key('job', id), 'tenant', 'kind', 'labels'))
  local names = {key('index', tenant, 'all'), key('index', tenant, 'kind=' .. kind)}
  for name, value in pairs(cjson.decode(labels)) do
    table.insert(names, key('index', tenant, 'label:' .. name .. '=' .. value))
  end
  return names
end

local function enqueue(id, step) call('ZADD', key('waiting'), field(id, 'turn'), id .. '/' .. step) end

local function drop_lease(id, step)
  local worker = call('HGET', key('job', id, 'steps'), step .. ':worker')
  if worker then call('ZREM', key('slots', worker), id .. '/' .. step) end
  call('ZREM', key('leases'), id .. '/' .. step)
  call('HDEL', key('job', id, 'steps'), step .. ':holder', step .. ':worker')
end

local function is_live(id)
  local status = field(id, 'status')
  return status == 'queued' or status == 'running'
end

-- The only way that a job ends, and it does so once.
local function end_job(id, status, document_name, document, error_code)
  if not is_live(id) then return false end
  local job = key('job', id)
  local kind, parts, started, retention = unpack(call('HMGET', job, 'kind', 'parts', 'started_at', 'retention'))
  local steps = {'main', 'merge'}
  for part = 0, (tonumber(parts) or 0) - 1 do table.insert(steps, part) end
  for _, step in ipairs(steps) do
    drop_lease(id, step)
    call('ZREM', key('waiting'), id .. '/' .. step)
  end
  call('ZREM', key('untried'), id .. '/main')
  call('UNLINK', key('job', id, 'steps'))
  set_status(id, status)
  call('HSET', job, 'finished_at', now, 'expires_at', now + retention)
  call('ZADD', key('expiry'), now + retention, id)
  if document_name then call('HSET', job, document_name, document) end
  if status == 'succeeded' then
    call('HSET', job, 'progress', 1)
  else
    call('UNLINK', key('job', id, 'artifacts'), key('job', id, 'media'))
  end
  count('ended|' .. kind .. '|' .. status)
  if error_code then count('failures|' .. kind .. '|' .. error_code) end
  if started then observe('run', kind, (now - started) / 1000) end
  call('PUBLISH', key('ended'), id)
  return true
end

local function remove_job(id)
  call('ZREM', key('expiry'), id)
  local tenant, status, idempotency = unpack(call('HMGET', key('job', id), 'tenant', 'status', 'idempotency'))
  if not tenant then return end
  for _, index in ipairs(indexes(id)) do call('ZREM', index, id) end
  call('ZREM', key('index', tenant, 'status=' .. status), id)
  if idempotency then call('DEL', key('idempotency', tenant, idempotency)) end
  call('UNLINK', key('job', id), key('job', id, 'artifacts'), key('job', id, 'media'))
end
