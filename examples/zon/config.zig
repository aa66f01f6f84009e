pub const Config = struct {
    name: []const u8,
    port: u16 = 8080,
    log_level: enum { debug, info, warn } = .info,
    max_body_bytes: u32 = 1 << 20,
    routes: []const Route = &.{},
};

pub const Route = struct {
    path: []const u8,
    action: union(enum) { health, files: []const u8, redirect: []const u8 },
};
