; inherits: c

((type_identifier) @keyword.directive
  (#eq? @keyword.directive "dictionary"))

((call_expression function: (identifier) @function.builtin)
  (#any-of? @function.builtin "vmi" "vmx"))
