--- Tells our files from those of other tools that share their extensions. The server decides.
local M = {}

local languages = require('fxlab.languages')

--- A .fx file gets this for want of a sign of Standard Fx or HLSL, which may yet be typed.
local PROVISIONAL = 'fxscript'

---@param path string
---@return string? filetype
local function identify(path)
  local language, failure = require('fxlab.binary').ask('identify', vim.fs.abspath(path))
  if failure then
    vim.notify_once(('fxlab: %s. See :checkhealth fxlab'):format(failure), vim.log.levels.WARN)
  end
  return languages[language] and language or nil
end

--- By buffer, the answer for each file that may yet turn out to be in another language.
---@type table<integer, string|false>
local undecided = {}

---@param buffer integer
local function look_again(buffer)
  local current = vim.bo[buffer].filetype
  local is_users_choice = current ~= undecided[buffer] and (undecided[buffer] or languages[current])
  if undecided[buffer] == nil or is_users_choice then
    return
  end
  local filetype = identify(vim.api.nvim_buf_get_name(buffer))
  if filetype == current or not (filetype or current == PROVISIONAL) then
    return
  end
  -- The server learns a file's language only when the file is opened.
  for _, client in ipairs(vim.lsp.get_clients({ name = 'fxlab', bufnr = buffer })) do
    vim.lsp.buf_detach_client(buffer, client.id)
  end
  -- Detecting anew, and not just setting the type, lets a modeline have its say.
  vim.api.nvim_buf_call(buffer, function()
    vim.cmd('filetype detect')
  end)
  -- Where no rule applies, Neovim keeps the old type.
  if not filetype and vim.bo[buffer].filetype == PROVISIONAL then
    vim.bo[buffer].filetype = ''
  end
end

--- For when the settings have changed.
function M.look_again_at_all()
  vim.iter(vim.tbl_keys(undecided)):filter(vim.api.nvim_buf_is_loaded):each(look_again)
end

--- With no answer from here, Neovim goes on to its own rule for the extension.
---@param path string
---@param buffer integer?
---@return string? filetype
local function detect(path, buffer)
  -- Neovim's own way to fix the type of an extension, as in g:filetype_cfg.
  if vim.g['filetype_' .. vim.fn.fnamemodify(path, ':e'):lower()] then
    return nil
  end
  local filetype = identify(path)
  if buffer and buffer > 0 then
    undecided[buffer] = filetype or false
    if filetype and filetype ~= PROVISIONAL then
      undecided[buffer] = nil
    end
  end
  return filetype
end

---@param extension string
---@return string
local function pattern_in_any_case(extension)
  return '.*%.' .. extension:gsub('%a', function(letter)
    return '[' .. letter .. letter:upper() .. ']'
  end)
end

function M.register()
  local patterns = { [pattern_in_any_case('pxv')] = 'pxv' }
  for _, extensions in pairs(languages) do
    for _, extension in ipairs(extensions) do
      patterns[pattern_in_any_case(extension)] = detect
    end
  end
  vim.filetype.add({ pattern = patterns })
  -- A file that starts out empty or foreign may be ours by the time that it, or fxlab.toml, is saved.
  vim.api.nvim_create_autocmd('BufWritePost', {
    group = vim.api.nvim_create_augroup('fxlab.detect', {}),
    callback = function(event)
      if vim.fs.basename(event.match) == 'fxlab.toml' then
        return M.look_again_at_all()
      end
      look_again(event.buf)
    end,
    nested = true,
  })
end

return M
