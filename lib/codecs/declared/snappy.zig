//! Snappy, which most Parquet files use. Both buffers have 64 spare bytes after their ends.

inline fn copy(comptime T: type, to: [*]u8, from: [*]const u8) void {
    @as(*align(1) T, @ptrCast(to)).* = @as(*align(1) const T, @ptrCast(from)).*;
}

inline fn word(at: [*]const u8) u32 {
    return @as(*align(1) const u32, @ptrCast(at)).*;
}

/// Returns the length of the output, or -1 if the input is damaged.
export fn unsnappy(input: [*]const u8, end: u32, out: [*]u8, size: u32) i32 {
    var at: u32 = 0;
    var to: u32 = 0;
    while (at < end and input[at] > 127) at += 1;
    at += 1;
    while (at < end) {
        const tag: u32 = input[at];
        const next = word(input + at + 1);
        var length = (tag >> 2) + 1;
        var i: u32 = 0;
        if (tag & 3 == 0) {
            at += 1;
            if (length > 60) {
                at += length - 60;
                length = (next & @as(u32, 0xffffffff) >> @intCast(8 * (64 - length))) +| 1;
            }
            if (at > end or length > end - at or length > size - to) return -1;
            while (i < length) : (i += 16) copy(@Vector(16, u8), out + to + i, input + at + i);
            at += length;
        } else {
            const is_near = tag & 3 == 1;
            const far = if (tag & 3 == 2) next & 0xffff else next;
            const distance = if (is_near) (tag >> 5 << 8) | (next & 0xff) else far;
            if (is_near) length = (tag >> 2 & 7) + 4;
            at += (tag & 3) + 1 + @intFromBool(tag & 3 == 3);
            if (distance -% 1 >= to or length > size - to) return -1;
            const from = out + (to - distance);
            if (distance >= 8) {
                while (i < length) : (i += 8) copy(u64, out + to + i, from + i);
            } else while (i < length) : (i += 1) copy(u8, out + to + i, from + i);
        }
        to += length;
    }
    return if (at == end) @intCast(to) else -1;
}
