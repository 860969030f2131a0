" FixScript, with the words of its standard processors. The server's semantic tokens refine this.

if exists('b:current_syntax')
  finish
endif

syntax keyword fixscriptConditional if else switch case default
syntax keyword fixscriptRepeat do for foreach while
syntax keyword fixscriptStatement break continue return
syntax keyword fixscriptInclude import use
syntax keyword fixscriptKeyword const constructor function operator super this var
syntax keyword fixscriptBoolean true false
syntax keyword fixscriptConstant null
syntax keyword fixscriptTodo TODO FIXME contained

syntax match fixscriptType /\<\u\w*/
syntax match fixscriptConstant /\<\u[A-Z0-9]\+\%(_\w*\)\=\>/
syntax match fixscriptFunction /\<\h\w*\%(\ze\s*(\|#\d\+\)/
" These are ordinary names in any other place.
syntax match fixscriptKeyword /\<\%(as\|class\|in\|macro\|new\|or\|override\|static\|struct\|virtual\)\ze\s\+[[:alnum:]_@[]/
syntax match fixscriptKeyword /\<\%(generate\|output\)\ze\s*{/
syntax match fixscriptInclude /\<optional\ze\s*!\=\s*"/
syntax match fixscriptTemporary /\$\w\+/
syntax match fixscriptNumber /\<\%(0x\x\+\|\d\+\%(\.\d\+\)\=\%([eE][-+]\=\d\+\)\=\)\>/
syntax match fixscriptEscape /\\\%(u\x\{4}\|U\x\{6}\|\x\x\|.\)/ contained
syntax region fixscriptString start=/"/ skip=/\\./ end=/"\|$/ contains=fixscriptEscape
syntax region fixscriptCharacter start=/'/ skip=/\\./ end=/'\|$/ contains=fixscriptEscape
syntax match fixscriptComment /\/\/.*/ contains=fixscriptTodo,@Spell
syntax region fixscriptComment start=/\/\*/ end=/\*\// contains=fixscriptTodo,@Spell

syntax sync ccomment fixscriptComment minlines=50

highlight default link fixscriptBoolean Boolean
highlight default link fixscriptCharacter Character
highlight default link fixscriptComment Comment
highlight default link fixscriptConditional Conditional
highlight default link fixscriptConstant Constant
highlight default link fixscriptEscape SpecialChar
highlight default link fixscriptFunction Function
highlight default link fixscriptInclude Include
highlight default link fixscriptKeyword Keyword
highlight default link fixscriptNumber Number
highlight default link fixscriptRepeat Repeat
highlight default link fixscriptStatement Statement
highlight default link fixscriptString String
highlight default link fixscriptTemporary Identifier
highlight default link fixscriptTodo Todo
highlight default link fixscriptType Type

let b:current_syntax = 'fixscript'
