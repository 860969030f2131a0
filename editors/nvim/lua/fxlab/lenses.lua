--- Keeps the lenses current, which Neovim 0.11 leaves to the user.
local M = {}

---@param buffer integer
function M.refresh(buffer)
  if not vim.api.nvim_buf_is_loaded(buffer) then
    return
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = 'fxlab', bufnr = buffer })) do
    if vim.lsp.codelens.enable then
      vim.lsp.codelens.enable(true, { bufnr = buffer })
    else
      -- vim.lsp.codelens.refresh() does nothing while a request is under way, and so would miss a result.
      local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
      client:request('textDocument/codeLens', params, vim.lsp.codelens.on_codelens, buffer)
    end
  end
end

---@param client_id integer
function M.refresh_all(client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    M.refresh(buffer)
  end
end

---@param buffer integer
function M.keep_fresh(buffer)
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
