--- Keeps the lenses current. Neovim 0.11 leaves that to the user, and 0.12 does most of it.
local M = {}

local has_automatic_lenses = vim.lsp.codelens.enable ~= nil

---@param buffer integer
function M.refresh(buffer)
  local client = vim.lsp.get_clients({ name = 'fxlab', bufnr = buffer })[1]
  if not client or not vim.api.nvim_buf_is_loaded(buffer) then
    return
  end
  if not has_automatic_lenses then
    -- vim.lsp.codelens.refresh() does nothing while a request is under way, and so would miss a result.
    local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
    client:request('textDocument/codeLens', params, vim.lsp.codelens.on_codelens, buffer)
  elseif vim.lsp.codelens.is_enabled({ bufnr = buffer }) then
    -- Neovim 0.12.2's own handler ignores the server's call to refresh once the buffer has been edited.
    vim.lsp.codelens.enable(false, { bufnr = buffer })
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
end

---@param client_id integer
function M.refresh_all(client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    M.refresh(buffer)
  end
end

--- Neovim 0.11 wipes a line's lenses when it runs one.
---@param buffer integer
function M.restore(buffer)
  if not has_automatic_lenses then
    M.refresh(buffer)
  end
end

---@param buffer integer
function M.keep_fresh(buffer)
  if has_automatic_lenses then
    return vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
  vim.api.nvim_create_autocmd({ 'BufEnter', 'TextChanged', 'InsertLeave' }, {
    group = vim.api.nvim_create_augroup('fxlab.lenses.' .. buffer, {}),
    buffer = buffer,
    callback = function()
      M.refresh(buffer)
    end,
  })
  M.refresh(buffer)
end

return M
