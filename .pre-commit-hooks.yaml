- id: zon-fmt
  name: Format ZON
  description: Formats ZON files in place, as zig fmt does.
  entry: ziq zon fmt
  language: node
  files: \.zon$

- id: zon-check
  name: Check ZON
  description: Validates ZON files, and build.zig.zon as a package manifest.
  entry: ziq zon check
  language: node
  files: \.zon$
