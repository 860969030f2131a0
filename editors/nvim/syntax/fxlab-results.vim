" The results window. A smaller size is the better one.
if exists('b:current_syntax')
  finish
endif

syntax match fxlabBetter /\%(^\|[ (]\)\@1<=[-−]\d[0-9,.]*%\=\%( bytes\=\)\=\%($\|[ ,)]\)\@=/
syntax match fxlabWorse /\%(^\|[ (]\)\@1<=+\d[0-9,.]*%\=\%( bytes\=\)\=\%($\|[ ,)]\)\@=/

highlight default link fxlabBetter DiagnosticOk
highlight default link fxlabWorse DiagnosticError

let b:current_syntax = 'fxlab-results'
