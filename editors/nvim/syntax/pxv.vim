" fxv's project files: a keyword and a value on each line. fxv ignores the rest.

if exists('b:current_syntax')
  finish
endif

syntax match pxvKeyword /^\s*\%(stream\|model\|type\|detect\|encode\|decode\|compress\)\>/ nextgroup=pxvNumber,pxvPath skipwhite
syntax match pxvPath /\S\+/ contained nextgroup=pxvRest
syntax match pxvNumber /-\=\d\+\S\@!/ contained nextgroup=pxvRest
syntax match pxvRest /.\+/ contained
syntax match pxvComment /^\s*\/.*/ contains=@Spell

highlight default link pxvComment Comment
highlight default link pxvKeyword Keyword
highlight default link pxvNumber Number
highlight default link pxvPath String
highlight default link pxvRest Comment

let b:current_syntax = 'pxv'
