-- Datasets. They expire by the sweep and not by Redis, so that one which a job still needs stays however long it waits.
--   dataset:TENANT:ID          hash: format, document, chunks, bytes, created_at, expires_at
--   dataset:TENANT:ID:chunks   hash: number -> bytes
--   dataset:TENANT:ID:pins     sorted set of job ids by the time that they named it
--   incoming:TOKEN             hash: the chunks of an upload under way
--   datasets:TENANT            sorted set of the ids that are not deleted, by their number
--   dataset_bytes              hash: tenant -> bytes held
--   dataset_checks             sorted set of TENANT:ID by when to see whether it can go

local PIN_GRACE = 60000 -- a pin is set just before its job is created
local RECHECK = 5000

local function dataset_key(given, ...) return key('dataset', given.tenant, given.id, ...) end
local function is_listed(given) return call('ZSCORE', key('datasets', given.tenant), given.id) end

local function describe(given)
  return call('HMGET', dataset_key(given), 'format', 'document', 'created_at', 'expires_at')
end

-- Forgets the oldest pins for as long as their jobs have ended.
local function is_pinned(given)
  local pins = dataset_key(given, 'pins')
  while true do
    local job, since = unpack(call('ZRANGE', pins, 0, 0, 'WITHSCORES'))
    if not job then return false end
    if is_live(job) or (not field(job, 'status') and now - since < PIN_GRACE) then return true end
    call('ZREM', pins, job)
  end
end

local function renew(given)
  call('HSET', dataset_key(given), 'expires_at', now + given.retention)
  call('ZADD', key('dataset_checks'), now + given.retention, given.tenant .. ':' .. given.id)
end

local function publish(given)
  call('ZADD', key('datasets', given.tenant), call('INCR', key('dataset_numbers', given.tenant)), given.id)
  renew(given)
  return describe(given)
end

local function retire(given)
  local name = given.tenant .. ':' .. given.id
  call('ZREM', key('datasets', given.tenant), given.id)
  if is_pinned(given) then return call('ZADD', key('dataset_checks'), now + RECHECK, name) end
  call('HINCRBY', key('dataset_bytes'), given.tenant, 0 - (call('HGET', dataset_key(given), 'bytes') or 0))
  call('UNLINK', dataset_key(given), dataset_key(given, 'chunks'))
  call('ZREM', key('dataset_checks'), name)
end

local function is_over_quota(given)
  return (call('HGET', key('dataset_bytes'), given.tenant) or 0) + given.bytes > given.quota
end

-- For a file that is uploaded again.
function operations.renew_dataset(given)
  return call('EXISTS', dataset_key(given)) == 1 and publish(given)
end

function operations.add_chunk(given)
  if is_over_quota(given) then return 'quota_exceeded' end
  if is_full(given.bytes_to_come) then return 'store_full' end
  call('HSET', key('incoming', given.token), given.number, ARGV[3])
  call('EXPIRE', key('incoming', given.token), 600)
end

function operations.commit_dataset(given)
  if call('EXISTS', dataset_key(given)) == 1 then return publish(given) end
  if is_over_quota(given) then return 'quota_exceeded' end
  if call('HLEN', key('incoming', given.token)) ~= given.chunks then return 'interrupted' end
  call('RENAME', key('incoming', given.token), dataset_key(given, 'chunks'))
  call('PERSIST', dataset_key(given, 'chunks'))
  call('HSET', dataset_key(given), 'format', given.format, 'document', ARGV[3], 'chunks', given.chunks,
    'bytes', given.bytes, 'created_at', now)
  call('HINCRBY', key('dataset_bytes'), given.tenant, given.bytes)
  return publish(given)
end

function operations.discard_upload(given) call('UNLINK', key('incoming', given.token)) end

function operations.read_dataset(given) return is_listed(given) and describe(given) end

function operations.list_datasets(given)
  local flat = call('ZREVRANGEBYSCORE', key('datasets', given.tenant), given.below, '-inf', 'WITHSCORES',
    'LIMIT', 0, given.limit + 1)
  local page = {}
  for at = 1, math.min(#flat, 2 * given.limit), 2 do
    table.insert(page, describe({tenant = given.tenant, id = flat[at]}))
  end
  return {page, #flat > 2 * given.limit and flat[2 * given.limit]}
end

function operations.delete_dataset(given)
  if not is_listed(given) then return false end
  retire(given)
  return true
end

-- Each use is a dataset's id and a job's, or an id alone to look only. Pins all or none; returns the ids not found.
function operations.pin_datasets(given)
  local unknown = {}
  for _, use in ipairs(given.uses) do
    if not is_listed({tenant = given.tenant, id = use[1]}) then table.insert(unknown, use[1]) end
  end
  for _, use in ipairs(given.uses) do
    if #unknown == 0 and use[2] then
      local dataset = {tenant = given.tenant, id = use[1], retention = given.retention}
      is_pinned(dataset)
      call('ZADD', dataset_key(dataset, 'pins'), now, use[2])
      renew(dataset)
    end
  end
  return unknown
end

function operations.sweep_datasets()
  for _, name in ipairs(call('ZRANGEBYSCORE', key('dataset_checks'), '-inf', now, 'LIMIT', 0, 100)) do
    local tenant, id = string.match(name, '^(.*):([^:]+)$')
    retire({tenant = tenant, id = id})
  end
end
