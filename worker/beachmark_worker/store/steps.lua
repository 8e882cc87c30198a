-- What workers do. A step is written to only by the holder of its latest claim, so a worker that was given up for
-- dead and comes back changes nothing.

local SWEEP_BATCH = 200

local function holds(given) return call('HGET', key('job', given.id, 'steps'), given.step .. ':holder') == given.holder end

local function has_free_slot(given)
  call('ZREMRANGEBYSCORE', key('slots', given.worker), '-inf', now)
  return call('ZCARD', key('slots', given.worker)) < given.slots
end

local function extend_lease(given, id, step, takes_slot)
  local member, slots = id .. '/' .. step, key('slots', given.worker)
  call('ZADD', key('leases'), now + given.lease, member)
  if takes_slot then
    call('ZADD', slots, now + given.lease, member)
    call('PEXPIRE', slots, 2 * given.lease)
  end
end

local function set_progress(id, step, fraction)
  local job, steps = key('job', id), key('job', id, 'steps')
  local parts = tonumber(field(id, 'parts'))
  if tonumber(step) then
    local before = call('HGET', steps, step .. ':progress') or 0
    call('HSET', steps, step .. ':progress', fraction)
    local total = call('HINCRBYFLOAT', steps, 'progress', fraction - before)
    call('HSET', job, 'progress', math.max(0, math.min(total / parts, 0.99)))
  elseif not parts then
    call('HSET', job, 'progress', fraction)
  end
end

local function put_back(id, step)
  drop_lease(id, step)
  set_progress(id, step, 0)
  enqueue(id, step)
  if step == 'main' then
    set_status(id, 'queued')
    call('HDEL', key('job', id), 'started_at')
  end
end

-- Artifacts follow from this argument on, as name, media type and content.
local function store_artifacts(id, first)
  for at = first, #ARGV, 3 do
    call('HSET', key('job', id, 'media'), ARGV[at], ARGV[at + 1])
    call('HSET', key('job', id, 'artifacts'), ARGV[at], ARGV[at + 2])
  end
end

-- With a free slot, the oldest step. With none, the newest job that may be short, on trial.
function operations.claim(given)
  local has_slot = has_free_slot(given)
  local member = has_slot and call('ZRANGE', key('waiting'), 0, 0)[1] or call('ZRANGE', key('untried'), -1, -1)[1]
  if not member then return false end
  local id, step = string.match(member, '(.+)/(.+)')
  if tonumber(field(id, 'format')) > FORMAT then return false end -- left to the workers of a later release
  local job, steps = key('job', id), key('job', id, 'steps')
  call('ZREM', key('waiting'), member)
  call('ZREM', key('untried'), member)
  call('HSET', steps, step .. ':holder', given.holder, step .. ':worker', given.worker)
  extend_lease(given, id, step, has_slot)
  if field(id, 'attempts') == '0' then observe('wait', field(id, 'kind'), (now - field(id, 'created_at')) / 1000) end
  call('HSET', job, 'attempts', math.max(field(id, 'attempts'), 1 + (call('HGET', steps, step .. ':losses') or 0)))
  if step == 'main' then
    set_status(id, 'running')
    call('HSET', job, 'started_at', now)
  end
  wake_workers(2) -- for the next free slot
  return {id, step, has_slot and 1 or 0, now - field(id, 'started_at'), call('HGET', steps, step .. ':input'),
    call('HMGET', job, 'tenant', 'seed', 'request_id', 'request')}
end

-- 0: the step is no longer the caller's. 1: it is. 2: it is, and it has a slot.
function operations.renew(given)
  if not holds(given) then return 0 end
  local has_slot = call('ZSCORE', key('slots', given.worker), given.id .. '/' .. given.step)
    or (given.needs_slot and has_free_slot(given))
  extend_lease(given, given.id, given.step, has_slot)
  set_progress(given.id, given.step, given.progress)
  return has_slot and 2 or 1
end

-- Gives a step back without counting an attempt.
function operations.release(given)
  if not holds(given) then return false end
  put_back(given.id, given.step)
  wake_workers(math.huge)
  return true
end

function operations.succeed(given)
  if not holds(given) then return false end
  store_artifacts(given.id, 4)
  end_job(given.id, 'succeeded', 'result', ARGV[3])
  wake_workers(math.huge)
  return true
end

function operations.fail(given)
  if not holds(given) then return false end
  end_job(given.id, 'failed', 'error', ARGV[3], given.code)
  wake_workers(math.huge)
  return true
end

-- The output of `main` follows, then the input of each part, then artifacts.
function operations.fan_out(given)
  if not holds(given) then return false end
  local steps = key('job', given.id, 'steps')
  drop_lease(given.id, 'main')
  call('HSET', key('job', given.id), 'parts', given.parts, 'progress', 0)
  call('HSET', steps, 'main:output', ARGV[3], 'parts_left', given.parts)
  for part = 0, given.parts - 1 do
    call('HSET', steps, part .. ':input', ARGV[4 + part])
    enqueue(given.id, part)
  end
  store_artifacts(given.id, 4 + given.parts)
  if given.parts == 0 then enqueue(given.id, 'merge') end
  wake_workers(math.huge)
  return true
end

function operations.finish_part(given)
  if not holds(given) then return false end
  local steps = key('job', given.id, 'steps')
  drop_lease(given.id, given.step)
  set_progress(given.id, given.step, 1)
  call('HSET', steps, given.step .. ':output', ARGV[3])
  call('HDEL', steps, given.step .. ':input')
  store_artifacts(given.id, 4)
  if call('HINCRBY', steps, 'parts_left', -1) == 0 then enqueue(given.id, 'merge') end
  wake_workers(math.huge)
  return true
end

function operations.outputs(given)
  if not holds(given) then return false end
  local steps = key('job', given.id, 'steps')
  local outputs = {call('HGET', steps, 'main:output')}
  for part = 0, field(given.id, 'parts') - 1 do table.insert(outputs, call('HGET', steps, part .. ':output')) end
  return outputs
end

function operations.leave(given)
  call('ZREM', key('workers'), given.worker)
  wake_workers(math.huge)
end

local function recover(member, given)
  local id, step = string.match(member, '(.+)/(.+)')
  call('ZREM', key('leases'), member)
  if not is_live(id) then return end
  if call('HINCRBY', key('job', id, 'steps'), step .. ':losses', 1) >= given.max_attempts then
    end_job(id, 'failed', 'error', ARGV[3], 'worker_lost')
  else
    count('retries|' .. field(id, 'kind'))
    put_back(id, step)
  end
end

-- Takes back expired leases, replaces lost messages and removes old jobs. Returns the steps that it took back.
function operations.sweep(given)
  if given.worker then
    call('ZADD', key('workers'), now + given.lease, given.worker)
    call('SET', key('capacity', given.worker), given.slots, 'PX', given.lease)
  end
  call('ZREMRANGEBYSCORE', key('workers'), '-inf', now)
  -- After a pause in the sweeps Redis itself was probably away, and living workers could not renew their leases.
  if now - (call('SET', key('swept_at'), now, 'GET') or now) > given.lease / 2 then
    for _, member in ipairs(call('ZRANGEBYSCORE', key('leases'), '-inf', now + given.lease / 2)) do
      call('ZADD', key('leases'), now + given.lease / 2, member)
    end
  end
  local lost = call('ZRANGEBYSCORE', key('leases'), '-inf', now, 'LIMIT', 0, SWEEP_BATCH)
  for _, member in ipairs(lost) do recover(member, given) end
  for _, id in ipairs(call('ZRANGEBYSCORE', key('expiry'), '-inf', now, 'LIMIT', 0, SWEEP_BATCH)) do remove_job(id) end
  wake_workers(math.huge)
  return lost
end
