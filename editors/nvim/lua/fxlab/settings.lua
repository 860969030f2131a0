--- Writes to fxlab.toml.
local M = {}

local complain = require('fxlab.server').complain

--- Only the nearest fxlab.toml applies to a file, so one that is there already comes first.
---@return string
local function default_folder()
  local file = vim.api.nvim_buf_get_name(0)
  local own = file ~= '' and vim.fs.dirname(file) or vim.fn.getcwd()
  return vim.fs.root(own, function(name)
    return name == 'fxlab.toml' or name == '.git'
  end) or own
end

---@param buffer integer
---@return string?
local function named_language(buffer)
  for _, line in ipairs(vim.api.nvim_buf_get_lines(buffer, 0, -1, false)) do
    local language = line:match([[^%s*language%s*=%s*["']([^"']*)]])
    if language or line:match('^%s*%[') then
      return language
    end
  end
end

--- Gives all files below the folder that have one of the language's extensions to that language.
---@param language string
---@param folder string?
function M.use(language, folder)
  folder = folder and vim.fs.abspath(vim.fs.normalize(folder)) or default_folder()
  if not require('fxlab.languages')[language] then
    return complain(('there is no language `%s`'):format(language))
  elseif vim.fn.isdirectory(folder) == 0 then
    return complain(('%s is not a folder'):format(folder))
  end
  local path = vim.fs.joinpath(folder, 'fxlab.toml')
  local buffer = vim.fn.bufadd(path)
  vim.fn.bufload(buffer)
  vim.cmd.checktime(buffer)
  local named = named_language(buffer)
  if named and named ~= language then
    return complain(('%s already names the language %s. See :help fxlab-filetypes'):format(path, named))
  elseif not named then
    local is_empty = vim.fn.getbufline(buffer, 1, 2)[2] == nil and vim.fn.getbufoneline(buffer, 1) == ''
    vim.api.nvim_buf_set_lines(buffer, 0, is_empty and 1 or 0, false, { ('language = "%s"'):format(language) })
  end
  vim.api.nvim_buf_call(buffer, function()
    vim.cmd('silent update')
  end)
  require('fxlab.detect').look_again_at_all()
  vim.notify(('fxlab: %s now names the language %s'):format(vim.fn.fnamemodify(path, ':~:.'), language))
end

return M
