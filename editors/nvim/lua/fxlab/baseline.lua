--- Chooses what a script's runs are measured against.
local M = {}

local server = require('fxlab.server')

M.KINDS = { 'last', 'pinned', 'saved', 'head' }

local MEANINGS = {
  last = 'the run before',
  pinned = 'the latest run, which stays pinned',
  saved = 'the saved file',
  head = "the file in git's HEAD",
}

---@param kind string
---@return string
local function describe(kind)
  return ('%s: %s'):format(kind, MEANINGS[kind])
end

---@param buffer integer
---@param kind string? Without one, the user is asked.
function M.choose(buffer, kind)
  if not kind then
    return vim.ui.select(M.KINDS, { prompt = 'Measure runs against:', format_item = describe }, function(chosen)
      return chosen and M.choose(buffer, chosen)
    end)
  elseif not MEANINGS[kind] then
    return server.complain(('the baseline is one of %s, not `%s`'):format(table.concat(M.KINDS, ', '), kind))
  end
  local client = server.client_of(buffer)
  if not client then
    return
  end
  local params = { command = 'fxlab.baseline', arguments = { { uri = vim.uri_from_bufnr(buffer), baseline = kind } } }
  client:request('workspace/executeCommand', params, function(failure)
    if failure then
      return server.complain(failure.message)
    end
    vim.notify('fxlab: runs are now measured against ' .. MEANINGS[kind])
  end, buffer)
end

return M
