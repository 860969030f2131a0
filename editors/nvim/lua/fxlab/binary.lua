--- Where the fxlab program is.
local M = {}

--- In fxlab's archive it lies beside the plug-in's folder. Otherwise it must be on the PATH.
---@return string
function M.default()
  local this_file = vim.fs.normalize(debug.getinfo(1, 'S').source:sub(2))
  local beside = vim.fn.fnamemodify(this_file, ':p:h:h:h:h') .. (vim.fn.has('win32') == 1 and '/fxlab.exe' or '/fxlab')
  return vim.fn.executable(beside) == 1 and beside or 'fxlab'
end

--- The program that the server's configuration names, so that the user sets it in one place.
---@return string
function M.configured()
  local cmd = vim.lsp.config.fxlab.cmd
  return type(cmd) == 'table' and cmd[1] or M.default()
end

local TIMEOUT_MS = 10000

--- Runs it, and gives what it has printed, or nothing and the reason.
---@param ... string
---@return string? output
---@return string? failure
function M.ask(...)
  local program = M.configured()
  if vim.fn.executable(program) == 0 then
    return nil, ('cannot find the program `%s`'):format(program)
  end
  local has_started, process = pcall(vim.system, { program, ... }, { text = true })
  if not has_started then
    return nil, ('cannot start `%s`: %s'):format(program, process)
  end
  local result = process:wait(TIMEOUT_MS)
  if not result or result.code ~= 0 then
    return nil, ('`%s` has failed: %s'):format(program, vim.trim(result and result.stderr or ''))
  end
  return vim.trim(result.stdout)
end

return M
