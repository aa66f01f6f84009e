//! Flat rows as JSON, CSV or TSV, byte for byte as json.ts and delimited.ts write them.
//! `deno task build:wasm` compiles this into flat_rows_wasm.ts.

/// In the order of `KINDS` in flat_rows.ts.
const Kind = enum(u32) { int, float, uuid, quoted_uuid, string, field, spelled };

const Column = extern struct {
    kind: Kind,
    /// What goes before the value, such as a comma, a key and a colon.
    label: [*]const u8,
    label_len: usize,
    /// How much of "null" stands for a null.
    null_len: usize,
    valid: ?[*]const u8,
    /// Doubles, UUIDs, or the bytes of texts.
    data: [*]align(8) const u8,
    offsets: [*]const u32,
    codes: ?[*]const u32,
};

/// Writes a float that needs more than six decimals, and returns where it ends.
extern fn spellFloat(value: f64, out: [*]u8) [*]u8;

/// Writes a CSV or TSV field that may need quotes or a guard, and returns where it ends.
extern fn spellField(text: [*]const u8, len: usize, out: [*]u8) [*]u8;

/// Which fields `spellField` has to see, as `fieldDoubts` in delimited.ts gives them.
const Doubts = extern struct { longest_by_first_byte: [256]u32, by_last_byte: [256]u32 };

const Block = @Vector(16, u8);

fn all(byte: u8) Block {
    return @splat(byte);
}

/// Copies whole blocks, so it reads and writes up to 15 bytes too many.
inline fn copy(out: [*]u8, from: [*]const u8, len: usize) [*]u8 {
    var i: usize = 0;
    while (true) {
        out[i..][0..16].* = @as(Block, from[i..][0..16].*);
        i += 16;
        if (i >= len) return out + len;
    }
}

inline fn put(out: [*]u8, comptime text: []const u8) [*]u8 {
    out[0..text.len].* = text[0..text.len].*;
    return out + text.len;
}

/// The digits of a number below 10^8, one in each byte, the first in the lowest.
inline fn eightDigits(value: u32) u64 {
    const quads = @as(u64, value / 10_000) | @as(u64, value % 10_000) << 32;
    const hundreds = (quads * 5243 >> 19) & 0x0000007f_0000007f;
    const pairs = hundreds | (quads - hundreds * 100) << 16;
    const tens = (pairs * 103 >> 10) & 0x000f000f_000f000f;
    return tens | (pairs - tens * 10) << 8;
}

inline fn storeDigits(out: [*]u8, digits: u64) void {
    out[0..8].* = @bitCast(digits | 0x30303030_30303030);
}

/// Writes a number below 10^16.
inline fn whole(start: [*]u8, value: u64) [*]u8 {
    const is_long = value >= 100_000_000;
    const digits = eightDigits(@intCast(if (is_long) value / 100_000_000 else value));
    const zeros = @ctz(digits | 1 << 56) / 8;
    storeDigits(start, digits >> @intCast(zeros * 8));
    const out = start + 8 - zeros;
    if (!is_long) return out;
    storeDigits(out, eightDigits(@intCast(value % 100_000_000)));
    return out + 8;
}

inline fn sign(out: [*]u8, value: f64) [*]u8 {
    out[0] = '-';
    return out + @intFromBool(value < 0);
}

inline fn float(start: [*]u8, value: f64) [*]u8 {
    const size = @abs(value);
    const scaled = @floor(size * 1e6 + 0.5);
    if (!(size > 0 and size < 1e9 and scaled / 1e6 == size)) return spellFloat(value, start);
    const millionths: u64 = @intCast(@as(i64, @intFromFloat(scaled)));
    const out = whole(sign(start, value), millionths / 1_000_000);
    const fraction = eightDigits(@intCast(millionths % 1_000_000)) >> 16;
    if (fraction == 0) return out;
    storeDigits(put(out, "."), fraction);
    return out + 9 - @clz(fraction) / 8;
}

inline fn hexDigits(nibbles: Block) Block {
    return nibbles + @select(u8, nibbles > all(9), all('a' - 10), all('0'));
}

inline fn uuid(out: [*]u8, bytes: Block) [*]u8 {
    const high = hexDigits(bytes >> @splat(4));
    const low = hexDigits(bytes & all(15));
    // The zeros stand where the dashes go.
    out[0..16].* = @shuffle(u8, high, low, [16]i32{ 0, -1, 1, -2, 2, -3, 3, -4, 0, 4, -5, 5, -6, 0, 6, -7 });
    out[16..32].* = @shuffle(u8, high, low, [16]i32{ 7, -8, 0, 8, -9, 9, -10, 0, 10, -11, 11, -12, 12, -13, 13, -14 });
    out[32..48].* = @shuffle(u8, high, low, [16]i32{ 14, -15, 15, -16, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 });
    inline for (.{ 8, 13, 18, 23 }) |at| out[at] = '-';
    return out + 36;
}

fn escape(out: [*]u8, byte: u8) [*]u8 {
    const letter: u8 = switch (byte) {
        '"', '\\' => byte,
        8 => 'b',
        9 => 't',
        10 => 'n',
        12 => 'f',
        13 => 'r',
        else => {
            out[0..6].* = .{ '\\', 'u', '0', '0', '0' + (byte >> 4), "0123456789abcdef"[byte & 15] };
            return out + 6;
        },
    };
    out[0..2].* = .{ '\\', letter };
    return out + 2;
}

inline fn string(start: [*]u8, text: [*]const u8, len: usize) [*]u8 {
    var out = put(start, "\"");
    var i: usize = 0;
    while (true) {
        const block: Block = text[i..][0..16].*;
        out[0..16].* = block;
        const special: u16 = @bitCast((block < all(0x20)) | (block == all('"')) | (block == all('\\')));
        const plain: usize = @ctz(special);
        if (i + plain >= len) return put(out + (len - i), "\"");
        out += plain;
        i += plain;
        if (plain == 16) continue;
        out = escape(out, text[i]);
        i += 1;
    }
}

inline fn field(out: [*]u8, text: [*]const u8, len: usize, doubts: *const Doubts) [*]u8 {
    const is_doubtful = len <= doubts.longest_by_first_byte[text[0]] or doubts.by_last_byte[text[len - 1]] != 0;
    if (is_doubtful) return spellField(text, len, out);
    var i: usize = 0;
    while (true) : (i += 16) {
        const block: Block = text[i..][0..16].*;
        out[i..][0..16].* = block;
        const marks = (block == all('"')) | (block == all(',')) | (block == all(';')) | (block == all('='));
        const plain: usize = @ctz(@as(u16, @bitCast((block < all(0x20)) | marks)));
        if (i + plain >= len) return out + len;
        if (plain < 16) return spellField(text, len, out);
    }
}

inline fn cell(out: [*]u8, column: *const Column, row: usize, doubts: *const Doubts) [*]u8 {
    if (column.valid) |valid| {
        if (valid[row >> 3] >> @intCast(row & 7) & 1 == 0) return put(out, "null") - 4 + column.null_len;
    }
    const doubles: [*]const f64 = @ptrCast(column.data);
    switch (column.kind) {
        .int => return whole(sign(out, doubles[row]), @intCast(@as(i64, @intFromFloat(@abs(doubles[row]))))),
        .float => return float(out, doubles[row]),
        .uuid => return uuid(out, column.data[row * 16 ..][0..16].*),
        .quoted_uuid => return put(uuid(put(out, "\""), column.data[row * 16 ..][0..16].*), "\""),
        .string, .field, .spelled => {
            const entry = if (column.codes) |codes| codes[row] else row;
            const text = column.data + column.offsets[entry];
            const len = column.offsets[entry + 1] - column.offsets[entry];
            if (column.kind == .string) return string(out, text, len);
            return if (column.kind == .field) field(out, text, len, doubts) else copy(out, text, len);
        },
    }
}

/// Writes rows from `cursor[0]` on, each followed by `tail`, until `rows` or until `full` is passed.
/// Moves the cursor on, and returns where the output ends.
export fn writeRows(
    columns: [*]const Column,
    column_count: usize,
    doubts: *const Doubts,
    tail: [*]const u8,
    tail_len: usize,
    cursor: *usize,
    rows: usize,
    start: [*]u8,
    full: usize,
) [*]u8 {
    var out = start;
    var row = cursor.*;
    while (row < rows and @intFromPtr(out) < full) : (row += 1) {
        for (columns[0..column_count]) |*column| out = cell(copy(out, column.label, column.label_len), column, row, doubts);
        out = copy(out, tail, tail_len);
    }
    cursor.* = row;
    return out;
}
