//! Filters that test sixteen values, or sixteen places in a text, at a time.
//! `deno task build:wasm` compiles this into simd_wasm.ts.

const std = @import("std");

const Block = @Vector(16, u8);

fn blockAt(bytes: [*]const u8, at: usize) Block {
    return bytes[at..][0..16].*;
}

/// Which of the sixteen places from `at` have the needle's ends and middle.
inline fn candidates(text: [*]const u8, at: usize, first: Block, middle: Block, last: Block, gap: usize) @Vector(16, bool) {
    return (blockAt(text, at) == first) & (blockAt(text, at + gap / 2) == middle) & (blockAt(text, at + gap) == last);
}

fn holdsAt(text: [*]const u8, at: usize, needle: []const u8) bool {
    var i: usize = 0;
    while (i < needle.len) : (i += 16) {
        const differing: u16 = @bitCast(blockAt(text, at + i) != blockAt(needle.ptr, i));
        if (differing != 0 and i + @ctz(differing) < needle.len) return false;
    }
    return true;
}

/// Writes `first_entry` plus the number of each entry that contains the needle to `out`, and returns
/// how many do. Entry e is from `offsets[e]` to `offsets[e + 1]`, and `text` starts at `offsets[0]`.
/// The text and the needle must each be followed by 64 readable bytes.
export fn search(
    text: [*]const u8,
    offsets: [*]const u32,
    entries: usize,
    needle: [*]const u8,
    needle_len: usize,
    first_entry: u32,
    out: [*]u32,
) usize {
    const base = offsets[0];
    const size = offsets[entries] - base;
    const gap = needle_len - 1;
    const first: Block = @splat(needle[0]);
    const middle: Block = @splat(needle[gap / 2]);
    const last: Block = @splat(needle[gap]);
    var count: usize = 0;
    var entry: usize = 0;
    var at: usize = 0;
    blocks: while (at + gap < size) {
        var found: [4]@Vector(16, bool) = undefined;
        inline for (0..4) |i| found[i] = candidates(text, at + i * 16, first, middle, last, gap);
        var places: u64 = 0;
        if (@reduce(.Or, found[0] | found[1] | found[2] | found[3])) {
            inline for (0..4) |i| places |= @as(u64, @as(u16, @bitCast(found[i]))) << i * 16;
        }
        while (places != 0) : (places &= places - 1) {
            const start = at + @ctz(places);
            if (start + gap >= size) return count;
            if (!holdsAt(text, start, needle[0..needle_len])) continue;
            while (entry + 16 < entries and offsets[entry + 16] - base <= start) entry += 16;
            while (offsets[entry + 1] - base <= start) entry += 1;
            // Found or not, no later place in this entry matters: the needle would run past its end.
            at = offsets[entry + 1] - base;
            out[count] = first_entry + entry;
            count += @intFromBool(start + gap < at);
            continue :blocks;
        }
        at += 64;
    }
    return count;
}

/// For each byte, the positions of its set bits.
const positions_of_bits = table: {
    @setEvalBranchQuota(10_000);
    var table: [256][8]u8 = @splat(@splat(0));
    for (0..256) |bits| {
        var count = 0;
        for (0..8) |bit| if (bits >> bit & 1 == 1) {
            table[bits][count] = bit;
            count += 1;
        };
    }
    break :table table;
};

/// Stores eight rows, of which the first are `first` plus each set bit, and returns where those end.
inline fn storeRows(out: [*]u32, bits: u8, first: u32) [*]u32 {
    inline for (.{ 0, 4 }) |half| {
        const positions: @Vector(4, u8) = positions_of_bits[bits][half..][0..4].*;
        out[half..][0..4].* = @as(@Vector(4, u32), positions) + @as(@Vector(4, u32), @splat(first));
    }
    return out + @popCount(bits);
}

/// Writes `first_row` plus the position of each value from `low` to `high` to `out`, and returns how
/// many there are. The values must be followed by room for sixteen more, and `out` by room for eight.
fn Between(comptime T: type) type {
    return struct {
        fn select(values: [*]const T, len: usize, low: f64, high: f64, first_row: u32, out: [*]u32) callconv(.c) usize {
            const least: f64 = if (T == f64 or low > std.math.minInt(T)) low else std.math.minInt(T);
            const most: f64 = if (T == f64 or high < std.math.maxInt(T)) high else std.math.maxInt(T);
            if (!(least <= most)) return 0;
            const lanes = 16 / @sizeOf(T);
            const from: @Vector(lanes, T) = @splat(if (T == f64) least else @intFromFloat(least));
            const to: @Vector(lanes, T) = @splat(if (T == f64) most else @intFromFloat(most));
            var end = out;
            var at: usize = 0;
            while (at < len) : (at += 16) {
                var bits: u32 = 0;
                inline for (0..@sizeOf(T)) |part| {
                    const block: @Vector(lanes, T) = values[at + part * lanes ..][0..lanes].*;
                    const passed: @Int(.unsigned, lanes) = @bitCast((block >= from) & (block <= to));
                    bits |= @as(u32, passed) << part * lanes;
                }
                if (len - at < 16) bits &= (@as(u32, 1) << @intCast(len - at)) - 1;
                end = storeRows(end, @truncate(bits), first_row + at);
                end = storeRows(end, @truncate(bits >> 8), first_row + at + 8);
            }
            return end - out;
        }
    };
}

// Each is named after the JavaScript array that it reads.
comptime {
    const names = .{ "Int8", "Uint8", "Int16", "Uint16", "Int32", "Float64" };
    for (.{ i8, u8, i16, u16, i32, f64 }, names) |T, name| @export(&Between(T).select, .{ .name = "between" ++ name ++ "Array" });
}
