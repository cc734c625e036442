-- Goes round a file of "path<TAB>body" lines, from another place in each run.
-- In a body, `mark` becomes a number that counts up.
local entries, turn = {}, 0
local method, mark, offset

function init(args)
  method, mark, offset = args[2], args[3], tonumber(args[4])
  for line in io.lines(args[1]) do
    local path, body = line:match("([^\t]*)\t(.*)")
    entries[#entries + 1] = body == "" and wrk.format(method, path) or { path, body }
  end
end

function request()
  turn = turn + 1
  local entry = entries[(offset + turn) % #entries + 1]
  if type(entry) == "string" then return entry end
  return wrk.format(method, entry[1], nil, (entry[2]:gsub(mark, offset + turn)))
end
