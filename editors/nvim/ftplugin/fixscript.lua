vim.bo.commentstring = '// %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,://'
vim.bo.suffixesadd = '.fix'
vim.bo.cindent = true
-- As `fxlab fmt` indents.
vim.bo.expandtab = false
vim.bo.shiftwidth = 0

vim.b.undo_ftplugin = 'setlocal commentstring< comments< suffixesadd< cindent< expandtab< shiftwidth<'
