; C's grammar cannot parse a project, but it finds the words, the numbers and the comments.
(comment) @comment
(number_literal) @constant.numeric
[(identifier) (type_identifier) (field_identifier)] @string.special.path

([(identifier) (type_identifier) (field_identifier)] @keyword
  (#any-of? @keyword "stream" "model" "type" "detect" "encode" "decode" "compress"))
