//! Substring search over many texts laid end to end, sixteen bytes at a time.
//! `deno task build:wasm` compiles this into search_wasm.ts.

const Block = @Vector(16, u8);

fn blockAt(bytes: [*]const u8, at: usize) Block {
    return bytes[at..][0..16].*;
}

/// A bit for each of the sixteen places from `at` where the needle's two ends both match.
fn candidates(text: [*]const u8, at: usize, first: Block, last: Block, gap: usize) u32 {
    const starts: u16 = @bitCast(blockAt(text, at) == first);
    const ends: u16 = @bitCast(blockAt(text, at + gap) == last);
    return starts & ends;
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
    const last: Block = @splat(needle[gap]);
    var count: usize = 0;
    var entry: usize = 0;
    var at: usize = 0;
    blocks: while (at + gap < size) {
        var places = candidates(text, at, first, last, gap) | candidates(text, at + 16, first, last, gap) << 16;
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
        at += 32;
    }
    return count;
}
