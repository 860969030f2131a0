; inherits: c

([(identifier) (type_identifier)] @keyword
  (#any-of? @keyword "new" "stock" "public" "native" "forward" "assert" "exit" "sleep" "defined" "tagof"))
