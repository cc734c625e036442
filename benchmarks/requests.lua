-- Goes round a file of "method<TAB>path<TAB>body" lines, from another place in each run.
-- In a body, `mark` becomes a number that counts up.
local entries, turn = {}, 0
local mark, offset

function init(args)
  mark, offset = args[2], tonumber(args[3])
  for line in io.lines(args[1]) do
    local method, path, body = line:match("([^\t]*)\t([^\t]*)\t(.*)")
    entries[#entries + 1] = body == "" and wrk.format(method, path) or { path, body, method }
  end
end

function request()
  turn = turn + 1
  local entry = entries[(offset + turn) % #entries + 1]
  if type(entry) == "string" then return entry end
  return wrk.format(entry[3], entry[1], nil, (entry[2]:gsub(mark, offset + turn)))
end
