//! The records of a small apiary.
const datastor = @import("datastor");

pub const Hive = struct {
    name: []const u8,
    frames: u8 = 10,
    queen_year: u16,
    marked: bool = false,
};

pub const Place = struct {
    name: []const u8,
    kind: enum { farm, field, stand },
};

pub const Visit = struct {
    weight_kg: f32,
    note: ?[]const u8 = null,
};

pub const Hives = datastor.Table(Hive);
pub const Places = datastor.Tree(Place);
pub const Visits = datastor.Events(usize, Visit);

pub const Device = struct {
    name: []const u8,
};

/// Sent every so often, whether or not the state has changed. Its timestamp counts milliseconds.
pub const Power = struct {
    state: enum { on, off },
};

pub const Devices = datastor.Table(Device);
pub const PowerLog = datastor.Events(usize, Power);
