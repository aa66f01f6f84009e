-- Uses ziq as a person would in Neovim, and prints what the editor ends up with, as JSON.
local seen = {}

local function await(what, condition)
  assert(vim.wait(20000, condition, 10), "gave up waiting for " .. what)
end

local function marked()
  return vim.tbl_map(function(found)
    return vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})[1]
  end, vim.diagnostic.get(0))
end

local function await_findings(count)
  await(count .. " findings", function() return #vim.diagnostic.get(0) == count end)
  return marked()
end

local function ask(method, before)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search([[\V]] .. before .. [[\zs]]) > 0, before)
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 20000))
  return answer.result
end

local function labels(items)
  return vim.tbl_map(function(item) return item.label end, items)
end

vim.cmd.edit("src/config.zon")
seen.errors = await_findings(1)
vim.fn.search("prot")
vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.isPreferred end })
await_findings(0)
seen.hover = ask("hover", ".po").contents.value
seen.tags = labels(ask("completion", ".mode = ."))
vim.lsp.buf.format({ timeout_ms = 20000 })
vim.cmd.write()

vim.fn.search("port")
vim.lsp.buf.definition()
await("the Zig file", function() return vim.fn.expand("%:t") == "main.zig" end)
seen.definition = vim.fn.expand("<cword>")
vim.cmd("substitute/u16/u8/")
vim.cmd.edit("#")
seen.after_zig_edit = await_findings(1)

vim.cmd.edit("users.ziql")
seen.query_errors = await_findings(1)
seen.members = labels(ask("completion", "boss."))
vim.cmd.edit("app.schema")
vim.cmd("substitute/int/itn/")
seen.schema_errors = await_findings(1)

io.stdout:write(vim.json.encode(seen))
