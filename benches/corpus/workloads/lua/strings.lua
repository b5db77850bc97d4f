-- Strings, patterns, formatting, packing and UTF-8.
local words, seed = {}, 1
for i = 1, 12000 do
  local letters = {}
  for j = 1, 2 + i % 7 do
    seed = (seed * 1103515245 + 12345) % 2147483648
    letters[j] = string.char(97 + (seed >> 16) % 9)
  end
  words[i] = table.concat(letters) .. (i % 11 == 0 and " (" .. i .. " (x))." or "")
end
local text = table.concat(words, " ")

local function digest(s)
  local hash = #s
  for i = 1, #s, 3 do hash = hash * 31 + s:byte(i) end
  return ("%x"):format(hash)
end

for _, pattern in ipairs {
  "%a+", "%d+", "%b()", "%f[%w]ab%w*", "(%a)%1", "a.-b", "[^a-d%s]+", "()h?i()", "^%l*", "%p%s?",
  "[%u%x]%S", "%.$", "(a(b*)(c+))", "%c", "%g%g%g%g%g%g%g%g",
} do
  local replaced, count = text:gsub(pattern, "<%0>")
  print(pattern, count, digest(replaced), text:find(pattern))
end

local initials = {}
for first, rest in text:gmatch("(%a)(%a*)") do initials[first] = (initials[first] or 0) + #rest end
print(digest((text:gsub("%a", initials))), digest((text:gsub("%a+", string.reverse))))
print(digest(text:upper()), digest(text:sub(-5000, -17):rep(3, "--"):lower()))
print(text:find("abc", 100, true), text:match("(%d+) %((.)", -900), ("x"):rep(0), text:byte(-3, -1))
print("a" < "b", "a\0b" < "a\0c", "abc" <= "ab", "10" + 5, "0x10" * "2", "3.5" // 1, -"2", 1 .. 2.0)
print(("%5d|%-8s|%+.3f|%#x|%o|%e|%g|%c|%a|%%|%5.2s"):format(
  42, "left", math.pi, 255, 8, 12345.678, 1e-7, 65, 0.75, "cut"))
print(("%q %q %q %q"):format("line\nbreak\0\"\r1", 0.1, math.mininteger, 1 / 0))
print("\x41\65\u{20AC}\z
       joined", [==[long ]] string]==])

for _, format in ipairs { "<i1i2i3i8", ">I2I4i7j", "!4 b i4 Xi8 h l", "<d f n i16" } do
  local packed = string.pack(format, 1, 200, -3, 4)
  print(digest(packed), string.packsize(format), string.unpack(format, packed))
end
print(string.unpack("z s2 c3", string.pack("z s2 c3", "zero", "sized", "abc")))

local unicode, sum = utf8.char(72, 228, 8364, 0x1F600, 0x10FFFF):rep(500), 0
for position, code in utf8.codes(unicode) do sum = sum + position * code end
print(sum, utf8.len(unicode), utf8.offset(unicode, -7), utf8.codepoint(unicode, 1, 8))
print(utf8.len("ab\xff"))

local file = assert(io.tmpfile())
file:write(12, " ", 0.5, " 0x1F\n", text, "\nlast"):seek("set")
print(file:read("n", "n", "n", "l", 10))
for line in file:lines("L") do print(digest(line)) end
print(file:close(), io.type(file), os.date("!%Y-%m-%d %H:%M:%S", 1234567890))
