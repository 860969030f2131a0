-- A definition's note is the only comment.
vim.bo.commentstring = ''
vim.bo.comments = ''
vim.bo.suffixesadd = '.fx'
-- As `fxlab fmt` indents.
vim.bo.expandtab = true
vim.bo.shiftwidth = 4

vim.b.undo_ftplugin = 'setlocal commentstring< comments< suffixesadd< expandtab< shiftwidth<'
