#!/bin/sh
# ziq in shell pipelines. Run it from this folder, with ziq on the PATH.
set -eu

# One value of a manifest, bare.
ziq zon get zon/build.zig.zon version -r

# An edit, then a conversion, with no file written.
ziq zon set - port 9090 < zon/config.zon | ziq zon to-json

# A binary table as CSV, queried from standard input.
ziq store dump datastor/hives.db --format csv |
  ziq run 'GRAB Row [name] |DESC frames|' --from - --format ndjson | head -n 1

# A spreadsheet's export, with its title, semicolons and decimal commas, as ZON.
ziq run 'GRAB sales [Day, Total] {Total > $least}' --from files/sales.csv --param least=100 --format zon
