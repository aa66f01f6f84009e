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
