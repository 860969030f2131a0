; inherits: c

([(identifier) (type_identifier)] @keyword
  (#any-of? @keyword "function" "var" "import" "use"))
