-- Closures, calls, coroutines, errors, the compiler and the debug library.
local function fib(n) return n < 2 and n or fib(n - 1) + fib(n - 2) end
local function count_down(n, sum)
  if n == 0 then return sum end
  return count_down(n - 1, sum + n)
end
local function rotate(first, ...) return select("#", ...), ..., first end
print(fib(26), count_down(200000, 0), rotate(rotate(1, nil, "three")))

local counters, total = {}, 0
for i = 1, 200 do
  local state = i
  counters[i] = function(step) state = state * 3 % 1001 + step return state end
end
for round = 1, 500 do
  for i = #counters, 1, -1 do
    if (i + round) % 5 == 0 then goto continue end
    total = total + counters[i](round)
    ::continue::
  end
end
repeat local half = total // 2 total = half until half < 100000
print(total)

local function permute(list, n)
  if n <= 1 then return coroutine.yield(list) end
  for i = 1, n do
    list[n], list[i] = list[i], list[n]
    permute(list, n - 1)
    list[n], list[i] = list[i], list[n]
  end
end
local hash = 0
for list in coroutine.wrap(function() permute({ 1, 2, 3, 4, 5, 6, 7, 8 }, 8) end) do
  hash = hash * 7 + list[1] * list[5] - list[8]
end
print(hash)

local function closing(name)
  return setmetatable({}, { __close = function(_, reason) print("closed", name, reason) end })
end
local function task(a)
  local _ <close> = closing("task")
  print(pcall(function() error(coroutine.yield(a + 1) .. "!", 0) end))
  local lazy = setmetatable({}, { __add = function(_, n) return coroutine.yield(n) end })
  error("ended with " .. lazy + 5)
end
local thread = coroutine.create(task)
for i = 1, 4 do print(coroutine.status(thread), coroutine.resume(thread, i)) end
print(coroutine.close(thread), coroutine.isyieldable())

local caught = 0
for i = 1, 20000 do
  local ok, problem = pcall(function() return i % 3 == 0 and error({ code = i }) end)
  if not ok then caught = caught + problem.code end
end
print(caught, xpcall(error, function(message) return "handled " .. message end, "it"))

for _, source in ipairs {
  "local t = {} return t.a.b", "return 1 + {}", "return #5", "return 1 < 'x'", "undefined()",
  "return 1 // 0", "return 1.5 | 1", "return ('x'):bad()", "return {} .. 'x'", "x = = 1",
  "for i = 1, 10, 0 do end", "local t = {} t[nil] = 1", "goto nowhere", "return 'open",
  "local c <const> = 1 c = 2", "return 0x", "return ('x'):rep({})", "return ('x'):find('[a')",
  "local function f() return 1 + f() end f()", "break", "return " .. ("("):rep(300),
} do
  local chunk, message = load(source, "=case")
  print(chunk and select(2, pcall(chunk)) or message)
end

local operators = { "+", "-", "*", "&", "|", "~", "and", "or", ">> 3 ~", "% 7 +", "// 3 -" }
local function expression(depth)
  if depth == 0 then return math.random(2) == 1 and "x" or tostring(math.random(-300, 70000)) end
  local operator = operators[math.random(#operators)]
  return ("(%s %s %s)"):format(expression(depth - 1), operator, expression(depth - 1))
end
math.randomseed(7)
for i = 1, 300 do
  local source = ("local x = ... if %s > %s then return %s else return not x or %s end"):format(
    expression(2), expression(2), expression(5), expression(4))
  local binary = string.dump(assert(load(source)), i % 2 == 0)
  hash = hash * 3 + assert(load(binary, "=binary", "b"))(i) + #binary
end
print(hash)

local events = 0
debug.sethook(function(_, line) events = events + (line or 1) end, "crl")
fib(10)
debug.sethook()
local info = debug.getinfo(task, "Su")
print(events, info.linedefined, info.nups, debug.getlocal(task, 1), debug.getupvalue(counters[3], 1))
print(debug.traceback("trace"))
