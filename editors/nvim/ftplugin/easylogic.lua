vim.bo.commentstring = '// %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,://!,://'
vim.opt_local.iskeyword:append('@-@')
vim.bo.cindent = true
-- Semicolons are optional, so a line without one is not continued by the next.
vim.bo.cinoptions = '+0'
-- As `fxlab fmt` indents.
vim.bo.expandtab = true
vim.bo.shiftwidth = 4

vim.b.undo_ftplugin = 'setlocal commentstring< comments< iskeyword< cindent< cinoptions< expandtab< shiftwidth<'
