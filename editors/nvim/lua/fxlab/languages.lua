--- Each file type, which is also the server's language id, with those of its extensions that other tools use too.
---@type table<string, string[]>
return {
  fx = { 'cfg', 'det', 'enc', 'dec' },
  pxv = {},
  fxscript = { 'fx', 'fxt' },
  ['standard-fx'] = { 'fx' },
  easylogic = { 'p', 'cpp', 'h', 'inc' },
  fixscript = { 'fix' },
}
