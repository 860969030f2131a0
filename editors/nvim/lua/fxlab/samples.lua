--- Asks the user for a sample, with the server's suggestions first.
local M = {}

local absolute = require('fxlab.choices').absolute

---@class fxlab.Sample An item of the answer to `fxlab/samples`.
---@field path string
---@field bytes integer
---@field reason 'recent'|'configured'|'likely'

local OTHER = {}
local REASONS = { recent = ', used recently', configured = ', named in fxlab.toml' }

---@param bytes integer
---@return string
local function format_size(bytes)
  for power, unit in ipairs({ 'KiB', 'MiB', 'GiB' }) do
    if bytes >= 1024 ^ power and (bytes < 1024 ^ (power + 1) or unit == 'GiB') then
      return ('%.1f %s'):format(bytes / 1024 ^ power, unit)
    end
  end
  return bytes == 1 and '1 byte' or ('%d bytes'):format(bytes)
end

---@param sample fxlab.Sample
---@return string
local function describe(sample)
  if sample == OTHER then
    return 'Another file or a folder…'
  end
  local name = vim.fn.fnamemodify(sample.path, ':~:.')
  return ('%s (%s%s)'):format(name, format_size(sample.bytes), REASONS[sample.reason] or '')
end

---@param on_choice fun(path: string)
local function ask_for_path(on_choice)
  vim.ui.input({ prompt = 'Sample to run on: ', completion = 'file' }, function(answer)
    if answer and answer ~= '' then
      on_choice(absolute(answer))
    end
  end)
end

---@param client vim.lsp.Client
---@param buffer integer
---@param on_choice fun(path: string) It is not called if the user declines.
function M.pick(client, buffer, on_choice)
  client:request('fxlab/samples', { uri = vim.uri_from_bufnr(buffer) }, function(_, suggestions)
    if not suggestions or #suggestions == 0 then
      return ask_for_path(on_choice)
    end
    table.insert(suggestions, OTHER)
    vim.ui.select(suggestions, { prompt = 'Sample to run on:', format_item = describe }, function(sample, index)
      if index == #suggestions then
        ask_for_path(on_choice)
      elseif sample then
        on_choice(sample.path)
      end
    end)
  end, buffer)
end

return M
