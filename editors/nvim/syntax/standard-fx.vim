" Standard Fx. The server's semantic tokens refine this.

if exists('b:current_syntax')
  finish
endif

" In the head of an item, parentheses hold a note.
syntax match standardFxName /\a[A-Za-z_ ]*/
syntax match standardFxPattern /_\a\+\|?\|\a[A-Za-z_ ]*\ze[-+*/^<=>&|]\|\%([-+*/^<=>&|] *\)\@8<=\a[A-Za-z_ ]*/
syntax match standardFxOperator /[-+*/^<=>&|]/
syntax match standardFxImport /[$@][A-Za-z_ ]*/
syntax region standardFxNote start=/(/ end=/)/ contains=standardFxNote,@Spell

" The other starts are those of a file that is one expression.
syntax region standardFxBody start=/:/ start=/\ze\%(print\s*(\%([^()]*)\s*:\)\@!\|[{"'0-9]\)/ end=/;/
      \ contains=@standardFxCode
syntax cluster standardFxCode contains=standardFxCall,standardFxConstant,standardFxError,standardFxFunction,
      \standardFxNumber,standardFxObject,standardFxOperator,standardFxString
syntax keyword standardFxConstant _true _false _possible _illegal _nan _inf contained
syntax match standardFxCall /\a[A-Za-z_ ]*\ze(/ contained
syntax match standardFxObject /\a[A-Za-z_ ]*\ze{/ contained
syntax match standardFxFunction /?/ contained
syntax match standardFxNumber /\d\%( *\d\)*\%( *\.\%( *\d\)\+\)\=\%( *e *-\=\%( *\d\)\+\)\=/ contained
syntax region standardFxString start=/"/ end=/"/ contained
syntax region standardFxError start=/'/ end=/'/ contained

syntax sync fromstart

highlight default link standardFxCall Function
highlight default link standardFxConstant Constant
highlight default link standardFxError String
highlight default link standardFxFunction Keyword
highlight default link standardFxImport Include
highlight default link standardFxName Function
highlight default link standardFxNote Comment
highlight default link standardFxNumber Number
highlight default link standardFxObject Type
highlight default link standardFxOperator Operator
highlight default link standardFxPattern Type
highlight default link standardFxString String

let b:current_syntax = 'standard-fx'
