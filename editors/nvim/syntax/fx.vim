" FX, the language of the fxv compressor. The server's semantic tokens refine this.

if exists('b:current_syntax')
  finish
endif

syntax keyword fxConditional if else
syntax keyword fxRepeat for while
syntax keyword fxStatement return
syntax keyword fxOperator sizeof
syntax keyword fxType char short int void enum distance column table record dictionary
syntax keyword fxBoolean true false
syntax keyword fxTodo TODO FIXME contained

syntax match fxFunction /\<\h\w*\ze\s*(/
syntax match fxConstant /\<\u[A-Z0-9_]\+\>/
syntax match fxNumber /\<\%(0x\x\+\|\d\+\)\>/
syntax match fxEscape /\\./ contained
syntax match fxComment /\%(\/\/\|#\).*/ contains=fxTodo,@Spell
syntax region fxString start=/"/ skip=/\\./ end=/"\|$/ contains=fxEscape
syntax region fxCharacter start=/'/ skip=/\\./ end=/'\|$/ contains=fxEscape

highlight default link fxBoolean Boolean
highlight default link fxCharacter Character
highlight default link fxComment Comment
highlight default link fxConditional Conditional
highlight default link fxConstant Constant
highlight default link fxEscape SpecialChar
highlight default link fxFunction Function
highlight default link fxNumber Number
highlight default link fxOperator Operator
highlight default link fxRepeat Repeat
highlight default link fxStatement Statement
highlight default link fxString String
highlight default link fxTodo Todo
highlight default link fxType Type

let b:current_syntax = 'fx'
