-- Uses shipping.scm as a person would, and writes what Neovim shows to report.json.

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 20), "timed out waiting for " .. what)
end

local function warning_lines(count)
  local lines
  wait_for(count .. " warnings", function()
    local warnings = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.WARN })
    lines = vim.tbl_map(function(warning) return warning.lnum + 1 end, warnings)
    return #lines == count
  end)
  table.sort(lines)
  return lines
end

local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern) > 0, pattern)
end

local function hover()
  vim.lsp.buf.hover()
  wait_for("the hover window", function() return #vim.api.nvim_list_wins() == 2 end)
  local window = vim.api.nvim_list_wins()[2]
  local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)
  vim.api.nvim_win_close(window, true)
  return table.concat(lines, "\n")
end

local function definitions()
  vim.lsp.buf.definition()
  wait_for("the quickfix list", function() return #vim.fn.getqflist() > 0 end)
  vim.cmd("cclose")
  return vim.tbl_map(function(item) return item.text:sub(item.col):match("^[^ )]+") end, vim.fn.getqflist())
end

local function root()
  local client
  wait_for("a client", function()
    local clients = vim.lsp.get_clients and vim.lsp.get_clients({ bufnr = 0 }) or vim.lsp.buf_get_clients(0)
    client = select(2, next(clients))
    return client ~= nil
  end)
  return client.config.root_dir
end

local succeeded, problem = pcall(function()
  local report = { warningLines = warning_lines(2) }
  go_to([[(\zsrate weight)]])
  report.hoverOnRate = hover()
  go_to([[case \zs(zone]])
  report.returnsOfZone = definitions()
  vim.cmd("%s/(if rate/(if (> weight 3)/")
  report.warningLinesAfterEdit = warning_lines(1)
  assert(root() == nil, "a folder with no marker was taken for a project")
  vim.fn.writefile({}, "permissions/schemeflow.toml")
  vim.cmd("hide edit permissions/plug-ins/clock.sld")
  assert(root() == vim.fn.getcwd() .. "/permissions", "the marked folder is not the root")
  vim.fn.writefile({ vim.fn.json_encode(report) }, "report.json")
end)
if not succeeded then
  io.stderr:write(problem, "\n")
end
vim.cmd(succeeded and "qall!" or "cquit")
