if vim.g.loaded_fxlab then
  return
end
vim.g.loaded_fxlab = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('fxlab needs Neovim 0.11 or later', vim.log.levels.WARN)
  return
end

---@param name string
---@param server_command string
---@param options vim.api.keyset.user_command
local function define(name, server_command, options)
  vim.api.nvim_create_user_command(name, function(call)
    local runs, buffer = require('fxlab.runs'), vim.api.nvim_get_current_buf()
    if call.bang or call.args ~= '' then
      runs.choose_sample(buffer, call.fargs[1])
    end
    runs.start(server_command, buffer, { runs = call.count > 0 and call.count or nil })
  end, vim.tbl_extend('error', options, { nargs = '?', complete = 'file', bang = true }))
end

define('FxlabRun', 'fxlab.run', { desc = 'Run this script on a sample' })
define('FxlabReport', 'fxlab.report', { desc = 'Run this script, and open its report in the browser' })
-- With `count` in place of `range`, the digits that start a sample's name would be taken for the count.
define('FxlabTune', 'fxlab.tune', { desc = 'Search for better parameters for this model', range = 0, addr = 'other' })

vim.api.nvim_create_user_command('FxlabCompare', function(call)
  require('fxlab.runs').compare(vim.api.nvim_get_current_buf(), call.fargs[1])
end, { desc = 'Open a report that compares this script with another', nargs = 1, complete = 'file' })

vim.api.nvim_create_user_command('FxlabCancel', function()
  require('fxlab.runs').cancel_all()
end, { desc = 'Stop all runs' })

-- An `on_attach` in the server's configuration would replace the user's own.
vim.api.nvim_create_autocmd('LspAttach', {
  group = vim.api.nvim_create_augroup('fxlab', {}),
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'fxlab' then
      require('fxlab.lenses').keep_fresh(event.buf)
      if vim.g.fxlab_inlay_hints ~= false and vim.g.fxlab_inlay_hints ~= 0 then
        vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
      end
    end
  end,
})

vim.lsp.enable('fxlab')
