-- Integer and floating-point arithmetic, at the edges and in bulk.
local values = {
  0, 1, -1, 7, -13, 63, 64, math.maxinteger, math.mininteger, 0.0, -0.0, 0.5, -2.75, 2 ^ 53, 2 ^ 63,
  1e308, 5e-324, math.huge, -math.huge, 0 / 0,
}

-- The sign of a NaN is the compiler's to choose.
local function show(ok, value)
  if not ok then return "error" end
  if value ~= value then return "nan" end
  return math.type(value) == "float" and ("%a"):format(value) or tostring(value)
end

for source in ([[
  a+b a-b a*b a/b a%b a//b a^b a&b a|b a~b a<<b a>>b a<b a<=b a==b -a ~a a+1 a*0.5 a%3 a//-2 a>>1
  1<<a a>5 a<=-1 math.fmod(a,b) math.ult(a,b) math.floor(a) math.ceil(a) math.abs(a) math.modf(a)
  math.tointeger(a) math.sqrt(a) math.log(a,2) math.atan(a,b) tonumber(tostring(a))
]]):gmatch("%S+") do
  local operation = assert(load("local a, b = ... return " .. source))
  for _, a in ipairs(values) do
    local row = {}
    for i = 1, source:find("b") and #values or 1 do
      row[i] = show(pcall(operation, a, values[i]))
    end
    print(source, table.concat(row, " "))
  end
end
print(tonumber("0x.8p1"), tonumber(" 1e2 "), tonumber("zz", 36), tonumber("1e"), 1e15, 1e100, -7 // 2)
print(tonumber("9223372036854775808"), math.max(1, 2.5, -3), math.min(4, 2), math.deg(1), math.exp(1))

local inside = 0
for y = -1, 1, 0.025 do
  for x = -2, 0.5, 0.025 do
    local re, im, steps = 0.0, 0.0, 0
    while steps < 80 and re * re + im * im <= 4 do
      re, im, steps = re * re - im * im + x, 2 * re * im + y, steps + 1
    end
    inside = inside + steps
  end
end

local composite, primes = {}, 0
for i = 2, 150000 do
  if not composite[i] then
    primes = primes + 1
    for multiple = i * i, 150000, i do composite[multiple] = true end
  end
end

local state, wave = 88172645463325252, 0
for i = math.maxinteger - 100000, math.maxinteger do
  state = state ~ state << 13
  state = state ~ state >> 7
  wave = wave + math.sin(state % 1000) * math.cos(i % 7)
end
print(inside, primes, state, show(true, wave))
