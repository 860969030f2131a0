--- What the user has chosen to run a buffer on. It stays with the buffer, in `b:fxlab_sample` and `b:fxlab_options`.
local M = {}

---@class fxlab.Choices
---@field sample? string|string[] Files or folders.
---@field project? string|false False runs the script alone.
---@field first? integer|string A number of bytes, or a share such as "10%".
---@field info? integer

---@param path string
---@return string
function M.absolute(path)
  return vim.fs.abspath(vim.fs.normalize(path, { expand_env = false }))
end

--- Expands `%`, `$HOME` and wildcards, unless a file has that very name.
---@param word string
---@return string[]
local function paths_of(word)
  local has_expanded, matches = pcall(vim.fn.glob, word, true, true)
  local is_literal = vim.uv.fs_stat(word) or not has_expanded or #matches == 0
  return vim.tbl_map(M.absolute, is_literal and { word } or matches)
end

--- Each `parse` gives nil for text that is not what `expected` describes.
local OPTIONS = {
  project = {
    expected = 'a .pxv file, or none',
    parse = function(text)
      return text ~= 'none' and paths_of(text)[1]
    end,
  },
  first = {
    expected = 'a number of bytes, or a share such as 10%',
    parse = function(text)
      return text:match('^%d+%.?%d*%%$') or tonumber(text:match('^%d+$') or '')
    end,
  },
  info = {
    expected = 'a whole number',
    parse = function(text)
      return tonumber(text:match('^%-?%d+$') or text:match('^0[xX]%x+$') or '')
    end,
  },
}

---@param buffer integer
---@param samples string[]
function M.set_samples(buffer, samples)
  vim.b[buffer].fxlab_sample = #samples > 1 and samples or samples[1]
end

--- Takes a command's samples and options. After a mistake it changes nothing, and says what is wrong.
---@param buffer integer
---@param call vim.api.keyset.create_user_command.command_args
---@return string? mistake
function M.update(buffer, call)
  local samples, options = {}, not call.bang and vim.b[buffer].fxlab_options or {}
  -- The spaces in a lone sample's name need no backslashes.
  for _, word in ipairs(vim.uv.fs_stat(call.args) and { call.args } or call.fargs) do
    local name, text = word:match('^(%a+)=(.*)')
    if not name or vim.uv.fs_stat(word) then
      vim.list_extend(samples, paths_of(word))
    elseif not OPTIONS[name] then
      return ('there is no option `%s`. The options are project=, first= and info='):format(name)
    elseif text == '' then
      options[name] = nil
    else
      options[name] = OPTIONS[name].parse(text)
      if options[name] == nil then
        return ('%s= takes %s, not `%s`'):format(name, OPTIONS[name].expected, text)
      end
    end
  end
  if call.bang or #samples > 0 then
    M.set_samples(buffer, samples)
  end
  vim.b[buffer].fxlab_options = next(options) and options or nil
end

--- Gives a command's argument: that of its lens, with the user's choices laid over it.
---@param buffer integer
---@param lens lsp.Command?
---@param keeps_project boolean? True for a lens whose title says whether it runs in a project.
---@return table
function M.argument(buffer, lens, keeps_project)
  local offered = lens and lens.arguments and lens.arguments[1] or {}
  local chosen = vim.b[buffer].fxlab_options or {}
  local project = offered.project
  -- A project gives each block its own `info`, so one from the user means a run without it.
  if not keeps_project and (chosen.project ~= nil or chosen.info) then
    project = chosen.project or nil
  end
  return {
    uri = vim.uri_from_bufnr(buffer),
    sample = vim.b[buffer].fxlab_sample,
    project = project,
    first = chosen.first,
    info = not project and chosen.info or nil,
  }
end

--- Completes a file's name or an option. Neovim's own completion of files would expand the `%` of `first=10%`.
---@param word string
---@return string[]
function M.complete(word)
  local prefix = word:match('^project=') or ''
  local files = vim.fn.getcompletion(word:sub(#prefix + 1), 'file')
  local candidates = vim.tbl_map(function(file)
    return prefix .. file:gsub(' ', '\\ ')
  end, files)
  for _, option in ipairs({ 'first=', 'info=', 'project=', 'project=none' }) do
    if vim.startswith(option, word) and option ~= word then
      table.insert(candidates, option)
    end
  end
  return candidates
end

return M
