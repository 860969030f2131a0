vim.bo.commentstring = '# %s'
vim.bo.comments = ':#'
-- `hp-1` is one name.
vim.opt_local.iskeyword:append('-')
-- As `fxlab fmt` indents.
vim.bo.expandtab = true
vim.bo.shiftwidth = 4

vim.b.undo_ftplugin = 'setlocal commentstring< comments< iskeyword< expandtab< shiftwidth<'
