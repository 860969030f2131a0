--- Registers the debugger with nvim-dap, which the user may have installed.
local M = {}

local choices = require('fxlab.choices')
local server = require('fxlab.server')

--- Asks the server for the configuration that debugs what :FxlabRun would run.
---@param buffer integer
---@param on_configuration fun(configuration: table) It is not called after a failure, which the user is told.
local function configure(buffer, on_configuration)
  local client = server.client_of(buffer)
  if not client then
    return
  end
  require('fxlab.offers').request(client, buffer, function(offered)
    local params = { command = 'fxlab.debug', arguments = { choices.argument(buffer, offered['fxlab.run']) } }
    client:request('workspace/executeCommand', params, function(failure, configuration)
      if not failure then
        on_configuration(configuration)
      elseif type(failure.data) == 'table' and failure.data.needsSample then
        require('fxlab.samples').pick(client, buffer, function(sample)
          choices.set_samples(buffer, { sample })
          configure(buffer, on_configuration)
        end)
      else
        server.complain(failure.message)
      end
    end, buffer)
  end)
end

--- A configuration that names no program means the current buffer.
---@param given table
---@param on_configuration fun(configuration: table)
local function complete(given, on_configuration)
  if given.program then
    return on_configuration(given)
  end
  configure(vim.api.nvim_get_current_buf(), function(offered)
    on_configuration(vim.tbl_extend('force', offered, given))
  end)
end

--- Keeps an adapter or configurations that the user has set.
function M.register()
  local is_installed, dap = pcall(require, 'dap')
  if not is_installed then
    return
  end
  local command = require('fxlab.binary').configured()
  dap.adapters.fxlab = dap.adapters.fxlab
    or { type = 'executable', command = command, args = { 'dap' }, enrich_config = complete }
  for _, filetype in ipairs({ 'fx', 'easylogic' }) do
    dap.configurations[filetype] = dap.configurations[filetype]
      or { { type = 'fxlab', request = 'launch', name = 'Debug this script' } }
  end
end

return M
