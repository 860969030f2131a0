--- What the server offers for a buffer. Its lenses say which commands work there, and in which project.
local M = {}

---@alias fxlab.Offers table<string, lsp.Command> The first lens of each of the server's commands, by its name.

---@param client vim.lsp.Client
---@param buffer integer
---@param on_answer fun(offers: fxlab.Offers) It is not called if the buffer has been closed meanwhile.
function M.request(client, buffer, on_answer)
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  client:request('textDocument/codeLens', params, function(_, lenses)
    local offers = {}
    for _, lens in ipairs(lenses or {}) do
      offers[lens.command.command] = offers[lens.command.command] or lens.command
    end
    if vim.api.nvim_buf_is_loaded(buffer) then
      on_answer(offers)
    end
  end, buffer)
end

return M
