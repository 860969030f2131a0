--- Tells FX from the files of other tools that share its extensions. The server decides.
local M = {}

local languages = require('fxlab.languages')

---@param path string
---@return string? filetype
local function identify(path)
  local language, failure = require('fxlab.binary').ask('identify', vim.fs.abspath(path))
  if failure then
    vim.notify_once(('fxlab: %s. See :checkhealth fxlab'):format(failure), vim.log.levels.WARN)
  end
  return languages[language] and language or nil
end

--- A file that starts out empty or foreign may be FX by the time that it is saved.
---@param buffer integer
local function look_again_on_save(buffer)
  vim.api.nvim_create_autocmd('BufWritePost', {
    group = vim.api.nvim_create_augroup('fxlab.detect.' .. buffer, {}),
    buffer = buffer,
    callback = function(event)
      if not languages[vim.bo[buffer].filetype] and identify(event.match) then
        -- Detecting anew, and not just setting the type, lets a modeline have its say.
        vim.api.nvim_buf_call(buffer, function()
          vim.cmd('filetype detect')
        end)
      end
    end,
    nested = true,
  })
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
  if not filetype and buffer and buffer > 0 then
    look_again_on_save(buffer)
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
end

return M
