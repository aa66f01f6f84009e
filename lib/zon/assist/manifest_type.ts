// The fields of build.zig.zon, for completion and hover. Its rules are in package/manifest.ts.
import type { ZigType } from "../../zig/types/model.ts";
import { structWith } from "../project/settings.ts";

const FIELDS = `
/// The package's name: an enum literal of at most 32 bytes, such as \`.my_package\`.
name: @EnumLiteral(),
/// A semantic version, such as "1.2.0".
version: []const u8,
/// With the name, this identifies the package. It never changes, except in a fork.
fingerprint: u64,
/// The oldest release of Zig that builds the package.
minimum_zig_version: ?[]const u8 = null,
/// The packages that build.zig may ask for, by the name that \`b.dependency\` takes.
dependencies: Dependencies = .{},
/// The files and folders that belong to the package. "" means all of them.
paths: []const []const u8,

const Dependencies = struct {
    /// A download, with \`url\` and \`hash\`, or a folder, with \`path\`.
    @"*": Dependency,
};

const Dependency = struct {
    /// An archive, or a git repository as "git+https://…#commit".
    url: []const u8 = "",
    /// What the download must hash to. "ziq deps add URL" writes it.
    hash: []const u8 = "",
    /// A folder, from that of build.zig.zon, in place of \`url\` and \`hash\`.
    path: []const u8 = "",
    /// Fetch it only if the build asks for it.
    lazy: bool = false,
};
`;

let type: ZigType | undefined;

export function manifestType(): ZigType {
  return type ??= structWith(FIELDS);
}
