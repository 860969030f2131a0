--- The window that shows FixScript as its token processors leave it.
local M = {}

local server = require('fxlab.server')

local buffer = -1

---@param name string
---@param text string
local function show(name, text)
  if not vim.api.nvim_buf_is_valid(buffer) then
    buffer = vim.api.nvim_create_buf(false, true)
    vim.bo[buffer].bufhidden = 'wipe'
    vim.bo[buffer].filetype = 'fixscript'
    vim.keymap.set('n', 'q', '<Cmd>bwipeout<CR>', { buffer = buffer, desc = 'Close the expansion' })
  end
  vim.api.nvim_buf_set_name(buffer, ('fxlab://%s (expanded)'):format(name))
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(text, '\r?\n', { trimempty = true }))
  vim.bo[buffer].modifiable = false
  if vim.fn.bufwinid(buffer) == -1 then
    vim.api.nvim_open_win(buffer, false, { split = 'right' })
  end
end

---@param source integer A buffer.
function M.open(source)
  local client = server.client_of(source)
  if not client then
    return
  end
  local name = vim.fs.basename(vim.api.nvim_buf_get_name(source))
  local params = { command = 'fxlab.expand', arguments = { { uri = vim.uri_from_bufnr(source) } } }
  client:request('workspace/executeCommand', params, function(failure, result)
    require('fxlab.lenses').restore(source)
    if failure then
      return server.complain(failure.message)
    end
    show(name, result.text)
  end, source)
end

return M
