-- Schemeflow for Neovim 0.7 and later. Copy this file to ~/.config/nvim/plugin/.

local clients = {}

-- Nil outside a project. The server would search all that is under a root, however large.
local function project_root(file)
  local candidate = vim.fn.fnamemodify(file, ":p:h")
  while vim.fn.filereadable(candidate .. "/schemeflow.toml") == 0 and vim.fn.getftype(candidate .. "/.git") == "" do
    local parent = vim.fn.fnamemodify(candidate, ":h")
    if parent == candidate then
      return nil
    end
    candidate = parent
  end
  return candidate
end

local function is_teaching_language(buffer)
  local start = table.concat(vim.api.nvim_buf_get_lines(buffer, 0, 20, false), "\n")
  return start:find("#lang sicp", 1, true) or start:find("#lang eopl", 1, true)
end

vim.filetype.add({ extension = { sld = "scheme", sls = "scheme", sps = "scheme", sch = "scheme" } })

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "scheme", "racket" },
  callback = function(event)
    if event.file:match("%.rkt$") and not is_teaching_language(event.buf) then
      return
    end
    local root = project_root(event.file)
    local config = { name = "schemeflow", cmd = { "schemeflow", "lsp" }, root_dir = root }
    if vim.lsp.start then
      vim.lsp.start(config)
    else -- Neovim 0.7 does not reuse clients by itself.
      local key = root or "no project"
      clients[key] = clients[key] or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, clients[key])
    end
  end,
})
