vim.bo.commentstring = '// %s'
vim.bo.comments = '://'
-- fxv does not take a tab between a keyword and its value.
vim.bo.expandtab = true

vim.b.undo_ftplugin = 'setlocal commentstring< comments< expandtab<'
