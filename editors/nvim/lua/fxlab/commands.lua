--- The user commands. One that works only for some scripts exists only in their buffers.
local M = {}

local choices = require('fxlab.choices')
local server = require('fxlab.server')

local OFFERS_TIMEOUT_MS = 5000

---@class fxlab.Command
---@field run fun(buffer: integer, call: vim.api.keyset.create_user_command.command_args)
---@field options vim.api.keyset.user_command
---@field lens? string It exists where a lens has this command of the server's.
---@field filetype? string It exists in buffers of this type.
---@field only_for? string Names those buffers for the user.

--- Gives the function of a command that takes samples and options.
---@param server_command string
---@param extra fxlab.Extra?
local function on_samples(server_command, extra)
  return function(buffer, call)
    local mistake = choices.update(buffer, call)
    if mistake then
      return server.complain(mistake)
    end
    local budget = { runs = call.count > 0 and call.count or nil }
    require('fxlab.runs').start(server_command, buffer, vim.tbl_extend('error', budget, extra or {}))
  end
end

---@param options vim.api.keyset.user_command
local function with_samples(options)
  return vim.tbl_extend('error', options, { nargs = '*', complete = choices.complete, bang = true })
end

---@param words string[]
---@param start string
---@return string[]
local function starting_with(words, start)
  return vim.tbl_filter(function(word)
    return vim.startswith(word, start)
  end, words)
end

---@type table<string, fxlab.Command>
M.ALL = {
  FxlabRun = { run = on_samples('fxlab.run'), options = with_samples({ desc = 'Run this script or program' }) },
  FxlabTrace = {
    run = on_samples('fxlab.run', { trace = true }),
    options = with_samples({ desc = 'Run this EasyLogic script, and list what it does to the device' }),
    filetype = 'easylogic',
    only_for = 'EasyLogic',
  },
  FxlabReport = {
    run = on_samples('fxlab.report'),
    options = with_samples({ desc = 'Run this script, and open its report in the browser' }),
    lens = 'fxlab.report',
    only_for = 'models and projects',
  },
  FxlabCompare = {
    run = function(buffer, call)
      local other = call.fargs[1] and { compare = choices.absolute(call.fargs[1]) }
      require('fxlab.runs').start('fxlab.report', buffer, other or { compareBaseline = true })
    end,
    options = { desc = 'Compare this script with another, or with its baseline', nargs = '?', complete = 'file' },
    lens = 'fxlab.report',
    only_for = 'models and projects',
  },
  FxlabBaseline = {
    run = function(buffer, call)
      require('fxlab.baseline').choose(buffer, call.fargs[1])
    end,
    options = {
      desc = "Choose what this script's runs are measured against",
      nargs = '?',
      complete = function(word)
        return starting_with(require('fxlab.baseline').KINDS, word)
      end,
    },
    lens = 'fxlab.report',
    only_for = 'models and projects',
  },
  FxlabWorth = {
    run = on_samples('fxlab.worth'),
    options = with_samples({ desc = 'Show what each context of this model earns, at the end of its line' }),
    lens = 'fxlab.worth',
    only_for = 'models',
  },
  FxlabTune = {
    run = on_samples('fxlab.tune'),
    -- With `count` in place of `range`, the digits that start a sample's name would be taken for the count.
    options = with_samples({ desc = 'Search for better parameters for this model', range = 0, addr = 'other' }),
    lens = 'fxlab.tune',
    only_for = 'models',
  },
  FxlabTuneHere = {
    run = function(buffer, call)
      on_samples('fxlab.tune', { position = { line = vim.fn.line('.') - 1, character = 0 } })(buffer, call)
    end,
    options = with_samples({ desc = "Tune only the component on the cursor's line", range = 0, addr = 'other' }),
    lens = 'fxlab.tune',
    only_for = 'models',
  },
  FxlabAccept = {
    run = function(buffer)
      require('fxlab.tuning').accept(buffer)
    end,
    options = { desc = 'Apply the values that tuning has found' },
  },
  FxlabSample = {
    run = function(buffer)
      local client = server.client_of(buffer)
      return client
        and require('fxlab.samples').pick(client, buffer, function(path)
          choices.set_samples(buffer, { path })
          require('fxlab.runs').start('fxlab.run', buffer)
        end)
    end,
    options = { desc = 'Pick a sample from a list, and run this script on it' },
  },
  FxlabCancel = {
    run = function()
      require('fxlab.runs').cancel_all()
    end,
    options = { desc = 'Stop all runs' },
  },
  FxlabExpand = {
    run = function(buffer)
      require('fxlab.expansion').open(buffer)
    end,
    options = { desc = 'Show this FixScript file as its token processors leave it' },
    filetype = 'fixscript',
    only_for = 'FixScript',
  },
  FxlabUse = {
    run = function(_, call)
      require('fxlab.settings').use(call.fargs[1], call.fargs[2])
    end,
    options = {
      desc = "Name a folder's language in its fxlab.toml",
      nargs = '+',
      complete = function(word, line)
        if line:match('%S+%s+%S+%s') then
          return vim.fn.getcompletion(word, 'dir')
        end
        return starting_with(vim.fn.sort(vim.tbl_keys(require('fxlab.languages'))), word)
      end,
    },
  },
}

---@param command fxlab.Command
local function callback(command)
  return function(call)
    command.run(vim.api.nvim_get_current_buf(), call)
  end
end

--- Gives the buffer the commands that work in it, and takes the others away.
---@param client vim.lsp.Client
---@param buffer integer
---@param on_done fun()?
function M.update(client, buffer, on_done)
  require('fxlab.offers').request(client, buffer, function(offers)
    for name, command in pairs(M.ALL) do
      if offers[command.lens] or command.filetype == vim.bo[buffer].filetype then
        vim.api.nvim_buf_create_user_command(buffer, name, callback(command), command.options)
      elseif command.only_for then
        pcall(vim.api.nvim_buf_del_user_command, buffer, name)
      end
    end
    return on_done and on_done()
  end)
end

--- Handles a command that the buffer lacks. Either the server has yet to answer, as in `nvim model.cfg +FxlabReport`,
--- or a stand-in says where the command works, which Neovim's own error would not.
---@param name string
---@param buffer integer
local function define_late(name, buffer)
  local client, is_done = server.client_of(buffer), false
  if client then
    M.update(client, buffer, function()
      is_done = true
    end)
    vim.wait(OFFERS_TIMEOUT_MS, function()
      return is_done
    end)
  end
  if not vim.api.nvim_buf_get_commands(buffer, {})[name] then
    vim.api.nvim_buf_create_user_command(buffer, name, function()
      vim.schedule(function()
        pcall(vim.api.nvim_buf_del_user_command, buffer, name)
      end)
      if client then
        server.complain(is_done and (':%s is only for %s'):format(name, M.ALL[name].only_for) or 'the server is busy')
      end
    end, M.ALL[name].options)
  end
end

---@param group integer An autocommand group.
function M.define(group)
  for name, command in pairs(M.ALL) do
    if command.only_for then
      vim.api.nvim_create_autocmd('CmdUndefined', {
        group = group,
        pattern = name,
        callback = function()
          define_late(name, vim.api.nvim_get_current_buf())
        end,
      })
    else
      vim.api.nvim_create_user_command(name, callback(command), command.options)
    end
  end
end

return M
