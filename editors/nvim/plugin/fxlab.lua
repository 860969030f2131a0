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
---@param traces boolean?
local function define(name, server_command, options, traces)
  vim.api.nvim_create_user_command(name, function(call)
    local runs, buffer = require('fxlab.runs'), vim.api.nvim_get_current_buf()
    if call.bang or call.args ~= '' then
      runs.choose_sample(buffer, call.fargs[1])
    end
    runs.start(server_command, buffer, { runs = call.count > 0 and call.count or nil, trace = traces })
  end, vim.tbl_extend('error', options, { nargs = '?', complete = 'file', bang = true }))
end

define('FxlabRun', 'fxlab.run', { desc = 'Run this script or program' })
define('FxlabTrace', 'fxlab.run', { desc = 'Run this EasyLogic script, and list what it does to the device' }, true)
define('FxlabReport', 'fxlab.report', { desc = 'Run this script, and open its report in the browser' })
-- With `count` in place of `range`, the digits that start a sample's name would be taken for the count.
define('FxlabTune', 'fxlab.tune', { desc = 'Search for better parameters for this model', range = 0, addr = 'other' })

vim.api.nvim_create_user_command('FxlabCompare', function(call)
  require('fxlab.runs').compare(vim.api.nvim_get_current_buf(), call.fargs[1])
end, { desc = 'Open a report that compares this script with another', nargs = 1, complete = 'file' })

vim.api.nvim_create_user_command('FxlabCancel', function()
  require('fxlab.runs').cancel_all()
end, { desc = 'Stop all runs' })

vim.api.nvim_create_user_command('FxlabExpand', function()
  require('fxlab.expansion').open(vim.api.nvim_get_current_buf())
end, { desc = 'Show this FixScript file as its token processors leave it' })

---@param word string
---@param line string
---@return string[]
local function complete_language_and_folder(word, line)
  if line:match('%S+%s+%S+%s') then
    return vim.fn.getcompletion(word, 'dir')
  end
  return vim.tbl_filter(function(language)
    return vim.startswith(language, word)
  end, vim.fn.sort(vim.tbl_keys(require('fxlab.languages'))))
end

vim.api.nvim_create_user_command('FxlabUse', function(call)
  require('fxlab.settings').use(call.fargs[1], call.fargs[2])
end, { desc = "Name a folder's language in its fxlab.toml", nargs = '+', complete = complete_language_and_folder })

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
