export const KEYWORDS: ReadonlySet<string> = new Set(
  ("addrspace align allowzero and anyframe anytype asm break callconv catch comptime const " +
    "continue defer else enum errdefer error export extern fn for if inline linksection noalias " +
    "noinline nosuspend opaque or orelse packed pub resume return struct suspend switch test " +
    "threadlocal try union unreachable var volatile while").split(" "),
);

const LONGEST = 11;

/** A cheap summary of a word that few other names share with a keyword. */
function bucketOf(first: number, last: number, length: number): number {
  return (first & 31) << 9 | (last & 31) << 4 | length;
}

const IS_KEYWORD_BUCKET = new Uint8Array(1 << 14);
const KEYWORDS_BY_BUCKET = new Map<number, string[]>();
for (const word of KEYWORDS) {
  const bucket = bucketOf(word.charCodeAt(0), word.charCodeAt(word.length - 1), word.length);
  IS_KEYWORD_BUCKET[bucket] = 1;
  KEYWORDS_BY_BUCKET.set(bucket, [...KEYWORDS_BY_BUCKET.get(bucket) ?? [], word]);
}

/** Whether the bytes from `start` spell `word`, which is ASCII. */
export function spells(source: Uint8Array, start: number, word: string): boolean {
  for (let i = 0; i < word.length; i++) if (source[start + i] !== word.charCodeAt(i)) return false;
  return true;
}

/** Whether a range of bytes is a keyword, decided without making a string. */
export function isKeywordAt(source: Uint8Array, start: number, end: number): boolean {
  if (end - start > LONGEST) return false;
  const bucket = bucketOf(source[start]!, source[end - 1]!, end - start);
  if (IS_KEYWORD_BUCKET[bucket] === 0) return false;
  for (const word of KEYWORDS_BY_BUCKET.get(bucket)!) if (spells(source, start, word)) return true;
  return false;
}
