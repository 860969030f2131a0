---@param name string
---@return boolean
local function marks_root(name)
  return name == 'fxlab.toml' or name == '.git' or vim.endswith(name:lower(), '.pxv')
end

--- The server does the work. The plug-in only steps in to ask for a sample and to show progress.
---@param command lsp.Command
---@param context { bufnr: integer }
local function run_lens(command, context)
  require('fxlab.runs').start_lens(command, context.bufnr)
end

---@param context { bufnr: integer }
local function expand_lens(_, context)
  require('fxlab.expansion').open(context.bufnr)
end

---@type vim.lsp.Config
return {
  cmd = { require('fxlab.binary').default(), 'lsp' },
  filetypes = vim.tbl_keys(require('fxlab.languages')),
  root_dir = function(buffer, on_dir)
    on_dir(vim.fs.root(buffer, marks_root))
  end,
  capabilities = {
    workspace = { codeLens = { refreshSupport = true } },
    experimental = { fxlabDidRun = true },
  },
  commands = {
    ['fxlab.run'] = run_lens,
    ['fxlab.report'] = run_lens,
    ['fxlab.worth'] = run_lens,
    ['fxlab.tune'] = run_lens,
    ['fxlab.expand'] = expand_lens,
  },
  handlers = {
    ['fxlab/didRun'] = function(_, run)
      require('fxlab.runs').did_run(run)
    end,
    ['workspace/codeLens/refresh'] = function(_, _, context)
      require('fxlab.lenses').refresh_all(context.client_id)
      return vim.NIL
    end,
  },
}
