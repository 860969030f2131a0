--- Shows what tuning has found as a diff, and applies it when the user accepts.
local M = {}

local results = require('fxlab.results')
local server = require('fxlab.server')

---@class fxlab.Proposal
---@field edit lsp.WorkspaceEdit
---@field encoding string
---@field before string The text that was tuned. The edit fits only that.

--- By buffer.
---@type table<integer, fxlab.Proposal>
local proposals = {}
--- The buffer whose diff was shown last.
local latest

---@param buffer integer
---@return string
local function text_of(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), '\n') .. '\n'
end

--- Adds what the lens and the user ask of tuning to a command's argument.
---@param argument table
---@param lens lsp.Command?
---@return table
function M.argument(argument, lens)
  local offered = lens and lens.arguments and lens.arguments[1] or {}
  return vim.tbl_extend('force', { holdOut = offered.holdOut }, vim.g.fxlab_tune or {}, argument, { preview = true })
end

---@param client vim.lsp.Client
---@param buffer integer
---@param preview { edit: lsp.WorkspaceEdit, text: string, summary: string }
function M.offer(client, buffer, preview)
  local before, after = text_of(buffer), preview.text:gsub('\r\n', '\n'):gsub('([^\n])$', '%1\n')
  proposals[buffer], latest = { edit = preview.edit, encoding = client.offset_encoding, before = before }, buffer
  local diff = (vim.text.diff or vim.diff)(before, after)
  results.show(':FxlabAccept applies this', diff .. preview.summary, 'diff')
end

--- Applies the buffer's proposal, or from the results window the one that is shown there.
---@param buffer integer
function M.accept(buffer)
  buffer = vim.bo[buffer].filetype == 'fxlab-results' and latest or buffer
  local proposal = proposals[buffer]
  if not proposal or not vim.api.nvim_buf_is_loaded(buffer) then
    return server.complain('there is nothing to accept; :FxlabTune comes first')
  end
  if text_of(buffer) ~= proposal.before then
    return server.complain('the model has been edited since it was tuned; undo that first')
  end
  -- An undo gives the text back, but not the version that the edit names.
  local change = proposal.edit.documentChanges and proposal.edit.documentChanges[1]
  local edits = change and change.edits or vim.tbl_values(proposal.edit.changes)[1]
  vim.lsp.util.apply_text_edits(edits, buffer, proposal.encoding)
  proposals[buffer] = nil
  results.retitle('accepted; u takes it back')
end

return M
