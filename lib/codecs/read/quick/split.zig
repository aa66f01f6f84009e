//! Finds the cells of plain CSV and strict JSON. At anything else it gives up, with -1, and leaves
//! the piece to the readers in csv/ and json/, which word the error or mend the row.

const Bytes = @Vector(16, u8);

// The marks of grid/grid.ts.
const absent = 0;
const null_mark = 1;
const field = 2;
const doubled_field = 3;
const string = 4;
const escaped_string = 5;
const literal = 7;
const nested = 8;

/// Where the cells go: `width` to a row. `lines` ends with the line after the last row.
const Out = extern struct {
    marks: [*]u8,
    bounds: [*]u32,
    lines: [*]u32,
    width: u32,
    most_rows: u32,

    inline fn put(out: Out, cell: u32, mark: u8, start: u32, end: u32) void {
        out.marks[cell] = mark;
        out.bounds[2 * cell] = start;
        out.bounds[2 * cell + 1] = end;
    }
};

inline fn load(at: [*]allowzero const u8) Bytes {
    return @as(*allowzero align(1) const Bytes, @ptrCast(at)).*;
}

inline fn equal(bytes: Bytes, byte: u8) u16 {
    return @bitCast(bytes == @as(Bytes, @splat(byte)));
}

inline fn equalIn(block: [4]Bytes, byte: u8) u64 {
    var bits: u64 = 0;
    inline for (block, 0..) |bytes, i| bits |= @as(u64, equal(bytes, byte)) << 16 * i;
    return bits;
}

inline fn isPadding(byte: u8) bool {
    return byte == ' ' or byte == '\t';
}

inline fn putField(out: Out, cell: u32, text: [*]const u8, from: u32, to: u32) void {
    var start = from;
    var end = to;
    if (end > start and text[end - 1] == '\r') end -= 1;
    if (end > start and text[start] == '"') {
        var at = start + 1;
        while (equal(load(text + at), '"') == 0) at += 16;
        at += @ctz(equal(load(text + at), '"'));
        return out.put(cell, if (at == end - 1) field else doubled_field, start + 1, end - 1);
    }
    while (start < end and isPadding(text[start])) start += 1;
    while (start < end and isPadding(text[end - 1])) end -= 1;
    out.put(cell, if (start == end) null_mark else field, start, end);
}

inline fn isBlankRow(text: [*]const u8, start: u32, end: u32, separator: u8) bool {
    for (text[start..end]) |byte| {
        if (byte != separator and byte != '"' and byte != '\r' and !isPadding(byte)) return false;
    }
    return true;
}

/// `slots` has each column's place in a row of cells, or -1 if it is not needed. 64 bytes of
/// padding follow the text. Returns the number of rows.
export fn splitCsv(text: [*]const u8, length: u32, separator: u8, slots: [*]const i32, columns: u32, to: *const Out) i32 {
    const out = to.*;
    var row: u32 = 0;
    var column: u32 = 0;
    var start: u32 = 0;
    var row_start: u32 = 0;
    var line: u32 = 1;
    // What the last byte of the block before was.
    var in_quotes: u64 = 0;
    var after_edge: u64 = 1;
    var after_close: u64 = 0;
    var after_cr: u64 = 0;
    out.lines[0] = 1;
    var base: u32 = 0;
    while (base < length) : (base += 64) {
        const block = [4]Bytes{ load(text + base), load(text + base + 16), load(text + base + 32), load(text + base + 48) };
        const breaks = equalIn(block, '\n');
        var ends = equalIn(block, separator) | breaks;
        var rare: u16 = 0;
        inline for (block) |bytes| rare |= equal(bytes, '"') | equal(bytes, '\r');
        var edges = ends;
        if (rare | in_quotes | after_close | after_cr != 0) {
            const quotes = equalIn(block, '"');
            const crs = equalIn(block, '\r');
            var inside = quotes;
            inline for (.{ 1, 2, 4, 8, 16, 32 }) |shift| inside ^= inside << shift;
            inside ^= 0 -% in_quotes;
            const closes = quotes & ~inside;
            edges |= quotes;
            const strays = (quotes & inside & ~(edges << 1 | after_edge)) |
                ((closes << 1 | after_close) & ~(edges | crs)) | ((crs << 1 | after_cr) & ~breaks);
            if (strays != 0) return -1;
            ends &= ~inside;
            in_quotes = inside >> 63;
            after_close = closes >> 63;
            after_cr = crs >> 63;
        }
        after_edge = edges >> 63;
        while (ends != 0) : (ends &= ends - 1) {
            const bit = ends & (0 -% ends);
            const at = base + @ctz(ends);
            if (slots[column] >= 0) putField(out, row * out.width + @as(u32, @intCast(slots[column])), text, start, at);
            start = at + 1;
            column += 1;
            if (breaks & bit == 0) {
                if (column == columns) return -1;
                continue;
            }
            if (column != columns or (columns > 1 and isBlankRow(text, row_start, at, separator))) return -1;
            row += 1;
            if (row == out.most_rows) return -1;
            out.lines[row] = line + @popCount(breaks & (bit - 1)) + 1;
            row_start = start;
            column = 0;
        }
        line += @popCount(breaks);
    }
    return if (row_start == length) @intCast(row) else -1;
}

/// A key that is needed. Node 0 is the row, and node n has the cell n - 1.
const Node = extern struct {
    key: [*]const u8,
    key_length: u32,
    first_child: u32,
    /// Its value is split too, unless `first_child` is 0.
    children: u32,
    /// Every key under it is needed, so one that is not among its children is news.
    is_whole: u32,
};

/// The result of a step that gave up. No step ends at the start of the text.
const failed = 0;

/// Places are addresses, which spares every read a load of where the text starts.
const json: [*]allowzero const u8 = @ptrFromInt(0);
var json_start: u32 = 0;
var json_line: u32 = 0;
var has_escapes = false;

inline fn pastSpace(from: u32) u32 {
    var at = from;
    while (json[at] <= ' ') : (at += 1) {
        if (json[at] == '\n') {
            json_line += 1;
        } else if (!isPadding(json[at]) and !(json[at] == '\r' and json[at + 1] == '\n')) break;
    }
    return at;
}

fn unitAt(at: u32) u32 {
    if (json[at] != '\\' or json[at + 1] != 'u') return 0x10000;
    var unit: u32 = 0;
    for (json[at + 2 .. at + 6]) |byte| {
        unit = unit * 16 + switch (byte) {
            '0'...'9' => byte - '0',
            'a'...'f', 'A'...'F' => (byte | 0x20) - 'a' + 10,
            else => return 0x10000,
        };
    }
    return unit;
}

fn pastEscape(at: u32) u32 {
    has_escapes = true;
    return switch (json[at + 1]) {
        '"', '\\', '/', 'b', 'f', 'n', 'r', 't' => at + 2,
        else => switch (unitAt(at)) {
            0...0xd7ff, 0xe000...0xffff => at + 6,
            0xd800...0xdbff => if (unitAt(at + 6) >> 10 == 0xdc00 >> 10) at + 12 else failed,
            else => failed,
        },
    };
}

inline fn pastString(open: u32) u32 {
    var at = open + 1;
    while (true) {
        const bytes = load(json + at);
        const controls: u16 = @bitCast(bytes < @as(Bytes, @splat(' ')));
        const stops = equal(bytes, '"') | equal(bytes, '\\') | controls;
        at += @ctz(stops);
        if (stops == 0) continue;
        if (json[at] == '"') return at + 1;
        at = if (json[at] == '\\') pastEscape(at) else failed;
        if (at == failed) return failed;
    }
}

inline fn pastDigits(from: u32) u32 {
    var at = from;
    while (json[at] -% '0' < 10) at += 1;
    return if (at > from) at else failed;
}

inline fn isWord(at: u32, comptime word: *const [4]u8) bool {
    return @as(*allowzero align(1) const u32, @ptrCast(json + at)).* == @as(u32, @bitCast(word.*));
}

inline fn pastLiteral(start: u32) u32 {
    if (json[start] > '9') {
        if (isWord(start, "null") or isWord(start, "true")) return start + 4;
        return if (json[start] == 'f' and isWord(start + 1, "alse")) start + 5 else failed;
    }
    const first = start + @intFromBool(json[start] == '-');
    var at = if (json[first] == '0') first + 1 else pastDigits(first);
    if (at != failed and json[at] == '.') at = pastDigits(at + 1);
    if (at == failed or json[at] | 0x20 != 'e') return at;
    return pastDigits(at + 1 + @intFromBool(json[at + 1] == '-' or json[at + 1] == '+'));
}

/// From the end of a key to its value.
inline fn pastColon(key_end: u32) u32 {
    const colon = pastSpace(key_end);
    return if (key_end != failed and json[colon] == ':') pastSpace(colon + 1) else failed;
}

fn pastContainer(open: u32, depth: u32) u32 {
    if (depth == 64) return failed;
    const closer = json[open] + 2;
    var at = pastSpace(open + 1);
    if (json[at] == closer) return at + 1;
    while (true) {
        if (closer == '}') at = if (json[at] == '"') pastColon(pastString(at)) else failed;
        if (at != failed) at = pastValue(at, depth);
        if (at == failed) return failed;
        at = pastSpace(at);
        if (json[at] != ',') return if (json[at] == closer) at + 1 else failed;
        at = pastSpace(at + 1);
    }
}

inline fn pastValue(at: u32, depth: u32) u32 {
    if (json[at] == '"') return pastString(at);
    return if (json[at] | 0x20 == '{') pastContainer(at, depth + 1) else pastLiteral(at);
}

inline fn isKey(node: Node, start: u32, length: u32) bool {
    if (node.key_length != length) return false;
    var same: u32 = 0;
    while (true) : (same += 16) {
        const differs: u16 = @bitCast(load(node.key + same) != load(json + start + same));
        if (same + @ctz(differs) >= length) return true;
        if (differs != 0) return false;
    }
}

/// Reads the object at `open` into the cells of a node's children. `row` is the cell of node 1.
fn splitObject(open: u32, nodes: [*]const Node, parent: u32, row: u32, out: *const Out) u32 {
    const first = nodes[parent].first_child;
    const count = nodes[parent].children;
    var at = pastSpace(open + 1);
    if (json[at] == '}') return at + 1;
    // Keys mostly come in the same order, so the search starts after the last that was found.
    var next: u32 = 0;
    while (true) {
        if (json[at] != '"') return failed;
        has_escapes = false;
        const key_end = pastString(at);
        const start = pastColon(key_end);
        if (start == failed or has_escapes) return failed;
        const node = for (0..count) |_| {
            const tried = first + next;
            next = if (next + 1 == count) 0 else next + 1;
            if (isKey(nodes[tried], at + 1, key_end - at - 2)) break tried;
        } else 0;
        const byte = json[start];
        if (node != 0 and nodes[node].first_child != 0 and byte != 'n') {
            at = if (byte == '{') splitObject(start, nodes, node, row, out) else failed;
        } else at = pastValue(start, 0);
        if (at == failed) return failed;
        if (node != 0) {
            const cell = row + node - 1;
            if (out.marks[cell] != absent) return failed;
            if (byte == '"') {
                out.put(cell, if (has_escapes) escaped_string else string, start + 1 - json_start, at - 1 - json_start);
            } else out.put(cell, if (byte | 0x20 == '{') nested else if (byte == 'n') null_mark else literal, start - json_start, at - json_start);
        } else if (nodes[parent].is_whole != 0) return failed;
        at = pastSpace(at);
        if (json[at] != ',') return if (json[at] == '}') at + 1 else failed;
        at = pastSpace(at + 1);
    }
}

/// Splits objects, each followed by a comma if they are `listed`. The marks start as `absent`, and
/// zeros follow the text. Returns the number of rows.
export fn splitJson(text: u32, length: u32, listed: bool, nodes: [*]const Node, out: *const Out) i32 {
    json_start = text;
    json_line = 1;
    var row: u32 = 0;
    var at = pastSpace(text);
    while (at < text + length) : (row += 1) {
        if (json[at] != '{' or row + 1 == out.most_rows) return -1;
        out.lines[row] = json_line;
        at = splitObject(at, nodes, 0, row * out.width, out);
        if (at == failed) return -1;
        at = pastSpace(at);
        if (listed != (json[at] == ',')) return -1;
        if (listed) at = pastSpace(at + 1);
    }
    out.lines[row] = json_line;
    return @intCast(row);
}
