--- Reaches the server of a buffer, or tells the user why that cannot be done.
local M = {}

local ATTACH_TIMEOUT_MS = 5000

---@param message string
function M.complain(message)
  vim.notify('fxlab: ' .. message, vim.log.levels.ERROR)
end

--- Waits for a server that is still starting, as in `nvim model.cfg +FxlabRun`.
---@param buffer integer
---@return vim.lsp.Client?
function M.client_of(buffer)
  local function attached()
    return vim.lsp.get_clients({ name = 'fxlab', bufnr = buffer })[1]
  end
  if not require('fxlab.languages')[vim.bo[buffer].filetype] then
    return M.complain('this file is in none of its languages. If it should be, see :help fxlab-filetypes')
  end
  if not vim.wait(ATTACH_TIMEOUT_MS, attached, 20) then
    return M.complain('the server is not running. See :checkhealth fxlab')
  end
  return attached()
end

return M
