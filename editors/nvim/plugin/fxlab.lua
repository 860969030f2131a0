if vim.g.loaded_fxlab then
  return
end
vim.g.loaded_fxlab = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('fxlab needs Neovim 0.11 or later', vim.log.levels.WARN)
  return
end

local group = vim.api.nvim_create_augroup('fxlab', {})
local commands = require('fxlab.commands')
commands.define(group)

--- Vim script writes a switch as a number.
---@param value any
---@param default boolean
---@return boolean
local function is_on(value, default)
  if value == nil then
    return default
  end
  return value ~= false and value ~= 0
end

-- An `on_attach` in the server's configuration would replace the user's own.
vim.api.nvim_create_autocmd('LspAttach', {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'fxlab' then
      require('fxlab.lenses').keep_fresh(event.buf)
      commands.update(client, event.buf)
      require('fxlab.dap').register()
      if is_on(vim.g.fxlab_inlay_hints, true) then
        vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
      end
    end
  end,
})

vim.api.nvim_create_autocmd('BufWritePost', {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_clients({ name = 'fxlab', bufnr = event.buf })[1]
    if client then
      commands.update(client, event.buf)
      if is_on(vim.b[event.buf].fxlab_run_on_save, is_on(vim.g.fxlab_run_on_save, false)) then
        require('fxlab.runs').start_after_save(client, event.buf)
      end
    end
  end,
})

vim.lsp.enable('fxlab')
