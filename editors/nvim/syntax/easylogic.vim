" EasyLogic, the Pawn dialect of Galileosky's trackers. The server's semantic tokens refine this.

if exists('b:current_syntax')
  finish
endif

syntax keyword easylogicConditional if else switch case default
syntax keyword easylogicRepeat do for while
syntax keyword easylogicStatement assert break continue exit goto return sleep state
syntax keyword easylogicOperator defined sizeof tagof
syntax keyword easylogicStorage const forward native new operator public static stock
syntax keyword easylogicBoolean true false
syntax keyword easylogicConstant cellbits cellmin cellmax
syntax keyword easylogicTodo TODO FIXME contained

syntax match easylogicConstant /\<\u[A-Z0-9_]\+\>/
syntax match easylogicFunction /\<[A-Za-z_@][[:alnum:]_@]*\ze\s*(/
" A field may bear the name of a keyword.
syntax match easylogicField /\.\@1<!\.\h\w*/
syntax match easylogicTag /\<\%(bool\|_\):/
syntax match easylogicNumber /\<\%(0x\x\+\%('\x\+\)*\|0b[01]\+\%('[01]\+\)*\|\d\+\%('\d\+\)*\)\>/
syntax match easylogicParameter /[[:alnum:])\]}]\@1<!%\d\>/
syntax match easylogicDirective /^\s*#\s*\w\+/
syntax match easylogicDirective /^\s*#\s*\%(try\)\=include\>/ nextgroup=easylogicPath skipwhite
syntax match easylogicPath /"[^"]*"\|<[^>]*>/ contained
syntax match easylogicEscape /\\\%(x\x\+;\=\|\d\+;\=\|.\)/ contained
syntax region easylogicCharacter start=/'/ skip=/\\./ end=/'\|$/ contains=easylogicEscape
syntax region easylogicString start=/''\|``/ skip=/\\./ end=/''\|$/ contains=easylogicEscape
syntax region easylogicString start=/"/ skip=/\\\_./ end=/"\|$/ contains=easylogicEscape
syntax match easylogicString /\\"[^"]*"\=/
syntax match easylogicDocTag /\S\@1<![@\\]\l\+\>/ contained
syntax match easylogicComment /\/\/.*/ contains=easylogicDocTag,easylogicTodo,@Spell
syntax region easylogicComment start=/\/\*/ end=/\*\// contains=easylogicDocTag,easylogicTodo,@Spell

syntax sync ccomment easylogicComment minlines=50

highlight default link easylogicBoolean Boolean
highlight default link easylogicCharacter Character
highlight default link easylogicComment Comment
highlight default link easylogicConditional Conditional
highlight default link easylogicConstant Constant
highlight default link easylogicDirective PreProc
highlight default link easylogicDocTag SpecialComment
highlight default link easylogicEscape SpecialChar
highlight default link easylogicFunction Function
highlight default link easylogicNumber Number
highlight default link easylogicOperator Operator
highlight default link easylogicParameter Identifier
highlight default link easylogicPath String
highlight default link easylogicRepeat Repeat
highlight default link easylogicStatement Statement
highlight default link easylogicStorage StorageClass
highlight default link easylogicString String
highlight default link easylogicTag Type
highlight default link easylogicTodo Todo

let b:current_syntax = 'easylogic'
