--- Has the server run, report on or tune a script, and shows what comes of it.
local M = {}

local lenses = require('fxlab.lenses')
local results = require('fxlab.results')
local server = require('fxlab.server')

---@class fxlab.Run The parameters of `fxlab/didRun`.
---@field uri string
---@field sample? string A program may run without one.
---@field success boolean
---@field summary string
---@field details string
---@field printed string
---@field report? string The path of an HTML file.

---@class fxlab.Options
---@field runs? integer How many passes tuning may take.
---@field compare? string A second script for a report.
---@field sample? string
---@field trace? boolean Whether to list what a program does to its simulated device.

---@class fxlab.Pending
---@field client vim.lsp.Client
---@field buffer integer
---@field title string

local REQUEST_CANCELLED = vim.lsp.protocol.ErrorCodes.RequestCancelled

--- By progress token.
---@type table<string, fxlab.Pending>
local pending = {}
local started = 0

---@param path string
---@return string
local function absolute(path)
  return vim.fs.abspath(vim.fs.normalize(path, { expand_env = false }))
end

---@param on_answer fun(sample: string)
local function ask_for_sample(on_answer)
  vim.ui.input({ prompt = 'Sample to run on: ', completion = 'file' }, function(answer)
    if answer and answer ~= '' then
      on_answer(absolute(answer))
    end
  end)
end

--- Sets the sample for the buffer's later runs. With none, the server chooses again.
---@param buffer integer
---@param sample string?
function M.choose_sample(buffer, sample)
  vim.b[buffer].fxlab_sample = sample and absolute(sample)
end

---@param command string One of the server's.
---@param buffer integer
---@param options fxlab.Options?
function M.start(command, buffer, options)
  local client = server.client_of(buffer)
  if not client then
    return
  end
  local defaults = { uri = vim.uri_from_bufnr(buffer), sample = vim.b[buffer].fxlab_sample }
  local argument = vim.tbl_extend('force', defaults, options or {})
  started = started + 1
  local token = 'fxlab.nvim/' .. started
  local name = vim.fs.basename(vim.api.nvim_buf_get_name(buffer))
  pending[token] = { client = client, buffer = buffer, title = name }

  local params = { command = command, arguments = { argument }, workDoneToken = token }
  client:request('workspace/executeCommand', params, function(failure)
    pending[token] = nil
    lenses.restore(buffer)
    if not failure or failure.code == REQUEST_CANCELLED then
      return
    end
    if type(failure.data) == 'table' and failure.data.needsSample then
      -- The server remembers the answer.
      return ask_for_sample(function(sample)
        M.start(command, buffer, vim.tbl_extend('force', argument, { sample = sample }))
      end)
    end
    results.show(name .. ': failed', failure.message)
  end, buffer)
end

---@param buffer integer
---@param rival string The path of another script.
function M.compare(buffer, rival)
  M.start('fxlab.report', buffer, { compare = absolute(rival) })
end

---@param token string
---@param reason string
local function stop(token, reason)
  local run = pending[token]
  pending[token] = nil
  run.client:notify('window/workDoneProgress/cancel', { token = token })
  results.retitle(('%s: %s'):format(run.title, reason))
end

function M.cancel_all()
  if not next(pending) then
    return vim.notify('fxlab: nothing is running')
  end
  for token in pairs(pending) do
    stop(token, 'cancelled')
  end
end

---@param run fxlab.Run
function M.did_run(run)
  local printed = run.printed:gsub('([^\n])$', '%1\n')
  local form = run.sample and '%s on %s' or '%s: %s'
  results.show(form:format(vim.fs.basename(vim.uri_to_fname(run.uri)), run.summary), printed .. run.details)
  if type(run.report) == 'string' then
    local _, failure = vim.ui.open(run.report)
    if failure then
      server.complain(('the report is in %s, but cannot be opened: %s'):format(run.report, failure))
    end
  end
end

local group = vim.api.nvim_create_augroup('fxlab.runs', {})

-- The buffer has been closed, or the server has died and will never answer.
vim.api.nvim_create_autocmd('LspDetach', {
  group = group,
  callback = function(event)
    for token, run in pairs(pending) do
      if run.buffer == event.buf and run.client.id == event.data.client_id then
        stop(token, 'stopped')
      end
    end
  end,
})

vim.api.nvim_create_autocmd('LspProgress', {
  group = group,
  callback = function(event)
    local run, progress = pending[event.data.params.token], event.data.params.value
    if run and progress.kind ~= 'end' then
      run.title = progress.title or run.title
      local show = progress.kind == 'begin' and results.begin or results.retitle
      show(('%s  %s  (:FxlabCancel stops it)'):format(run.title, progress.message or ''))
    end
  end,
})

return M
