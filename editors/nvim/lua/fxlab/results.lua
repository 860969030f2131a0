--- The window that shows a run's progress and its result. It never takes the cursor.
local M = {}

local NAME = 'fxlab://results'
local MAX_LINES = 15

local buffer = -1

---@return integer
local function create_buffer()
  local created = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(created, NAME)
  vim.bo[created].bufhidden = 'wipe'
  vim.bo[created].modifiable = false
  vim.bo[created].filetype = 'fxlab-results'
  vim.keymap.set('n', 'q', '<Cmd>bwipeout<CR>', { buffer = created, desc = 'Close the results' })
  return created
end

---@return integer window
local function open()
  if not vim.api.nvim_buf_is_valid(buffer) then
    buffer = create_buffer()
  end
  local window = vim.fn.bufwinid(buffer)
  if window == -1 then
    window = vim.api.nvim_open_win(buffer, false, { split = 'below', win = -1, height = 3, style = 'minimal' })
    vim.wo[window][0].winfixheight = true
    vim.wo[window][0].wrap = false
  end
  return window
end

---@param window integer
---@param title string
local function set_title(window, title)
  -- In 'winbar', a % in a file's name would start an expression.
  vim.wo[window][0].winbar = vim.fn.strtrans(title):gsub('%%', '%%%%')
end

--- Replaces the title, and leaves the last result in view for comparison.
---@param title string
function M.begin(title)
  set_title(open(), title)
end

--- As `begin`, but a window that the user has closed stays closed.
---@param title string
function M.retitle(title)
  for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
    set_title(window, title)
  end
end

---@param title string
---@param text string
---@param syntax string?
function M.show(title, text, syntax)
  local window = open()
  local lines = vim.split(text, '\r?\n', { trimempty = true })
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, lines)
  vim.bo[buffer].modifiable = false
  vim.bo[buffer].syntax = syntax or ''
  set_title(window, title)
  vim.api.nvim_win_set_height(window, math.min(#lines, MAX_LINES) + 1)
  -- The figures come last, after all that the script has printed.
  vim.api.nvim_win_call(window, function()
    vim.fn.winrestview({ lnum = math.max(#lines, 1), topline = math.max(#lines - MAX_LINES, 0) + 1 })
  end)
end

return M
