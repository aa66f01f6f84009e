-- For Neovim 0.11 and later. Put this in init.lua, or save it as plugin/ziq.lua beside that file.
vim.filetype.add({ extension = { ziql = "ziql", schema = "ziqschema" } })

-- Neovim counts .zon files as zig. In .zig files ziq shows nothing, and only follows your edits.
vim.lsp.config("ziq", {
  cmd = { "ziq", "lsp" },
  filetypes = { "zig", "zon", "ziql", "ziqschema" },
  root_markers = { "ziq.zon", "build.zig", ".git" },
})
vim.lsp.enable("ziq")
