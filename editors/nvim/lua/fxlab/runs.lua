--- Has the server run, report on or tune a script, and shows what comes of it.
local M = {}

local choices = require('fxlab.choices')
local lenses = require('fxlab.lenses')
local offers = require('fxlab.offers')
local results = require('fxlab.results')
local server = require('fxlab.server')
local tuning = require('fxlab.tuning')

---@class fxlab.Run The parameters of `fxlab/didRun`.
---@field uri string
---@field sample? string A program may run without one.
---@field success boolean
---@field summary string
---@field details string
---@field printed string
---@field report? string The path of an HTML file.

---@class fxlab.Extra What one command adds to the choices that stay with the buffer.
---@field runs? integer How many candidates tuning may measure.
---@field position? lsp.Position Tuning searches only what this line creates or drives.
---@field compare? string A second script for a report.
---@field compareBaseline? boolean Whether a report compares with the baseline.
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

---@param client vim.lsp.Client
---@param command string One of the server's.
---@param buffer integer
---@param argument table
local function execute(client, command, buffer, argument)
  started = started + 1
  local token = 'fxlab.nvim/' .. started
  local name = vim.fs.basename(vim.api.nvim_buf_get_name(buffer))
  pending[token] = { client = client, buffer = buffer, title = name }

  local params = { command = command, arguments = { argument }, workDoneToken = token }
  client:request('workspace/executeCommand', params, function(failure, result)
    pending[token] = nil
    lenses.restore(buffer)
    if type(result) == 'table' and result.edit and vim.api.nvim_buf_is_loaded(buffer) then
      return tuning.offer(client, buffer, result)
    end
    if not failure or failure.code == REQUEST_CANCELLED then
      return
    end
    -- A save must not be interrupted by a question.
    if type(failure.data) == 'table' and failure.data.needsSample and not argument.replace then
      -- The server remembers the answer.
      return require('fxlab.samples').pick(client, buffer, function(sample)
        execute(client, command, buffer, vim.tbl_extend('force', argument, { sample = sample }))
      end)
    end
    results.show(name .. ': failed', failure.message)
  end, buffer)
end

---@param command string One of the server's.
---@param buffer integer
---@param lens lsp.Command?
---@param keeps_project boolean?
---@return table
local function argument_for(command, buffer, lens, keeps_project)
  local argument = choices.argument(buffer, lens, keeps_project)
  return command == 'fxlab.tune' and tuning.argument(argument, lens) or argument
end

--- Does what the first lens with that command does.
---@param command string One of the server's.
---@param buffer integer
---@param extra fxlab.Extra?
function M.start(command, buffer, extra)
  local client = server.client_of(buffer)
  if client then
    offers.request(client, buffer, function(offered)
      local argument = argument_for(command, buffer, offered[command])
      execute(client, command, buffer, vim.tbl_extend('force', argument, extra or {}))
    end)
  end
end

---@param lens lsp.Command
---@param buffer integer
function M.start_lens(lens, buffer)
  local client = server.client_of(buffer)
  if client then
    execute(client, lens.command, buffer, argument_for(lens.command, buffer, lens, lens.command == 'fxlab.run'))
  end
end

--- Runs the buffer if it can be run, in place of an earlier run of it that has not ended.
---@param client vim.lsp.Client
---@param buffer integer
function M.start_after_save(client, buffer)
  offers.request(client, buffer, function(offered)
    if offered['fxlab.run'] then
      local argument = choices.argument(buffer, offered['fxlab.run'])
      execute(client, 'fxlab.run', buffer, vim.tbl_extend('error', argument, { replace = true }))
    end
  end)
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
