-- Neovim's plug-in managers put the top of a repository on the runtime path, but the plug-in is in editors/nvim.
local top = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h')
local plugin = vim.fs.normalize(top .. '/editors/nvim', { expand_env = false })

vim.opt.runtimepath:prepend(plugin)
-- Neovim has already searched the runtime path for these two.
dofile(plugin .. '/ftdetect/fxlab.lua')
dofile(plugin .. '/plugin/fxlab.lua')
