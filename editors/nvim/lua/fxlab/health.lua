--- `:checkhealth fxlab`
local M = {}

local function check_program()
  local binary = require('fxlab.binary')
  local version, failure = binary.ask('--version')
  if version then
    return vim.health.ok(('%s, at %s'):format(version, vim.fn.exepath(binary.configured())))
  end
  vim.health.error(failure, {
    'Put fxlab on the PATH, or name it:',
    "vim.lsp.config('fxlab', { cmd = { '/path/to/fxlab', 'lsp' } })",
  })
end

local function check_detection()
  if vim.filetype.match({ filename = 'project.pxv' }) == 'pxv' then
    vim.health.ok('File types are detected')
  else
    vim.health.error('ftdetect/fxlab.lua is not loaded', 'See :help fxlab-install')
  end
  if vim.g.filetype_cfg then
    vim.health.warn(('g:filetype_cfg makes every .cfg file `%s`'):format(vim.g.filetype_cfg))
  end
end

local function check_servers()
  local clients = vim.lsp.get_clients({ name = 'fxlab' })
  for _, client in ipairs(clients) do
    vim.health.ok('A server is running for ' .. (client.root_dir or 'single files'))
  end
  if #clients == 0 then
    vim.health.info('No server is running. One starts with the first file in one of its languages')
  end
  vim.health.info('The log is ' .. vim.lsp.log.get_filename())
end

function M.check()
  vim.health.start('fxlab')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('fxlab needs Neovim 0.11 or later')
  end
  check_program()
  check_detection()
  check_servers()
end

return M
