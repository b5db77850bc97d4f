-- Tables, sorting, metatables and garbage collection. Nothing depends on the order of `pairs`.
math.randomseed(42)
local function digest(list)
  local hash = 0
  for i, value in ipairs(list) do hash = hash * 33 ~ (value + i) end
  return hash
end

local numbers, names = {}, {}
for i = 1, 30000 do numbers[i] = math.random(1, 1000000) end
for i = 1, 8000 do names[i] = "key" .. numbers[i] end
table.sort(numbers)
print(digest(numbers))
table.sort(numbers, function(a, b) return a % 1000 * 1e7 + a > b % 1000 * 1e7 + b end)
table.sort(names)
print(digest(numbers), names[1], names[#names])

local queue = {}
for i = 1, 3000 do
  table.insert(queue, math.random(#queue + 1), i)
  if i % 3 == 0 then table.remove(queue, math.random(#queue)) end
end
print(digest(table.move(queue, 1, 900, 300)), table.pack(nil, 2, nil).n, table.unpack(queue, 5, 9))

local map = {}
for i = 1, 60000 do
  local keys = { i % 977, -i % 5003 + 0.5, names[i % #names + 1], i % 2 == 0, 1 << i % 64 }
  local key = keys[i % 5 + 1]
  map[key] = i % 7 ~= 0 and (map[key] or 0) + i or nil
end
local count, sum = 0, 0
for _, value in pairs(map) do count, sum = count + 1, sum + value end
print(count, sum, next({}), rawlen(queue), rawequal(map, map), select("#", table.unpack({}, 1, 4)))

local Vector = {}
Vector.__index = Vector
local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end
function Vector.__add(a, b) return vector(a.x + b.x, a.y + b.y) end
function Vector.__mul(a, k) return vector(a.x * k % 1009, a.y * k % 1013) end
function Vector.__unm(a) return vector(-a.x, -a.y) end
function Vector.__eq(a, b) return a.x == b.x and a.y == b.y end
function Vector.__lt(a, b) return #a < #b end
function Vector.__le(a, b) return #a <= #b end
function Vector.__len(a) return a.x * a.x + a.y * a.y end
function Vector.__call(a, field) return a[field] end
function Vector.__concat(a, b) return tostring(a) .. tostring(b) end
function Vector.__tostring(a) return ("(%d, %d)"):format(a.x, a.y) end
for _, event in ipairs { "sub", "div", "mod", "pow", "idiv", "band", "bor", "shl", "bnot" } do
  Vector["__" .. event] = function() return event end
end
local v = vector(1, 2)
for i = 1, 40000 do v = (v + vector(i, -i)) * 3 end
print(v, -v, v == vector(v.x, v.y), v < -v, v <= -v, v("y"), v .. "!" .. 1)
print(v - 1, 1 / v, v % v, v ^ 2, v // 2.5, v & 1, 1 | v, v << 1, ~v)

local writes, base = 0, setmetatable({}, { __index = function(_, key) return key * 2 end })
local proxy = setmetatable({}, {
  __index = base,
  __newindex = function(t, key, value) writes = writes + 1 rawset(t, key, value) end,
})
for i = 1, 5000 do proxy[i % 100] = proxy[i] + 1 end
print(writes, digest(table.move(proxy, 1, 200, 1, {})))

local function tree(depth)
  return depth == 0 and {} or { tree(depth - 1), tree(depth - 1) }
end
local function nodes(t) return t[1] and 1 + nodes(t[1]) + nodes(t[2]) or 1 end

for _, mode in ipairs { "generational", "incremental" } do
  collectgarbage(mode)
  local finalized, kept, total = 0, {}, 0
  local by_key, by_value = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "v" })
  local function allocate(i)
    local object = setmetatable(tree(i % 8), { __gc = function() finalized = finalized + 1 end })
    by_key[object], by_value[i], total = { object }, object, total + nodes(object)
    kept[i % 50 + 1] = object
  end
  for i = 1, 1200 do allocate(i) end
  collectgarbage("step")
  collectgarbage()
  collectgarbage()
  local alive = 0
  for _ in pairs(by_key) do alive = alive + 1 end
  for _ in pairs(by_value) do alive = alive + 1 end
  print(mode, total, finalized, alive, #kept)
end
