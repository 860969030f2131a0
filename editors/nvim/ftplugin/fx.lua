vim.bo.commentstring = '// %s'
vim.bo.comments = '://,:#'
vim.bo.cindent = true
-- As `fxlab fmt` indents.
vim.bo.expandtab = true
vim.bo.shiftwidth = 4

vim.b.undo_ftplugin = 'setlocal commentstring< comments< cindent< expandtab< shiftwidth<'
