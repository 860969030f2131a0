" FXScript. The server's semantic tokens refine this.

if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,-

syntax keyword fxscriptKeyword var def macro endmacro
syntax keyword fxscriptFlow goto jumpIf call ret exit
syntax keyword fxscriptCommand set push pop nop eval break
syntax keyword fxscriptTodo TODO FIXME contained

syntax match fxscriptNumber /\%(\h\k*\)\@64<!\%(0x\x\+\|0o\o\+\|0b[01]\+\|\d\+\%(\.\d*\)\=\)/
syntax match fxscriptLabel /%\=\h\k*\s*:\|[[:alnum:])\]]\@1<!%\h\k*/
syntax match fxscriptParameter /\$\h\k*/
syntax match fxscriptDirective /@\k*\|^--- EXPECT ---/
syntax match fxscriptDirective /@include\>/ nextgroup=fxscriptPath skipwhite
syntax match fxscriptPath /[^# \t][^#]*/ contained
syntax match fxscriptComment /\%(#\|\/\/\).*/ contains=fxscriptTodo,@Spell
syntax region fxscriptString start=/"/ end=/"/

" A string may span lines.
syntax sync fromstart

highlight default link fxscriptCommand Function
highlight default link fxscriptComment Comment
highlight default link fxscriptDirective PreProc
highlight default link fxscriptFlow Statement
highlight default link fxscriptKeyword Keyword
highlight default link fxscriptLabel Label
highlight default link fxscriptNumber Number
highlight default link fxscriptParameter Identifier
highlight default link fxscriptPath String
highlight default link fxscriptString String
highlight default link fxscriptTodo Todo

let b:current_syntax = 'fxscript'
