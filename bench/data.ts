// The seeded data. Every value is a function of its row number, so any process can name any row.
import { closeSync, openSync, writeSync } from "node:fs";

export type IdKind = "v4" | "v7";

export const SCHEMA = `
User (
  name: str, email: str @unique, age: int, city: str, score: float,
  best_friend: User, fans: []User.best_friend,
)
Order (total: float, buyers: []User)`;

const SYLLABLES =
  "an bel cor da el fin gor ha is jo ka lin mar no os pe qui ros sa tor ul vik wen ya zed".split(
    " ",
  );
const DOMAINS = ["example.org", "example.com", "mail.example", "post.example"];

/** 32 well-mixed bits for a row and a purpose. */
export function draw(row: number, purpose: number): number {
  let x = Math.imul(row + 1, 0x9e3779b1) ^ Math.imul(purpose + 1, 0x7feb352d);
  x = Math.imul(x ^ x >>> 16, 0x85ebca6b);
  x = Math.imul(x ^ x >>> 13, 0xc2b2ae35);
  return (x ^ x >>> 16) >>> 0;
}

export function word(number: number, syllables: number): string {
  let text = "";
  for (let i = 0; i < syllables; i++, number = Math.floor(number / SYLLABLES.length)) {
    text += SYLLABLES[number % SYLLABLES.length];
  }
  return text;
}

function capitalized(text: string): string {
  return text[0]!.toUpperCase() + text.slice(1);
}

export function cityOf(number: number): string {
  return `${capitalized(word(number % 200, 2))}ton`;
}

/** Version 7 ids ascend with the row, as ziq's own do. */
export function idOf(row: number, kind: IdKind): string {
  const hex = (bits: number): string => bits.toString(16).padStart(8, "0");
  const [a, b] = kind === "v4" ? [hex(draw(row, 10)), hex(draw(row, 11))] : ["0199c82c", hex(row)];
  const [c, d] = [hex(draw(row, 12)), hex(draw(row, 13))];
  return `${a}-${b.slice(0, 4)}-${kind[1]}${b.slice(4, 7)}-8${b[7]}${c.slice(0, 2)}-${
    c.slice(4)
  }${d}`;
}

export interface User {
  readonly name: string;
  readonly email: string;
  readonly age: number;
  readonly city: string;
  readonly score: number;
}

export function userOf(row: number): User {
  const [first, last] = [word(draw(row, 0), 2), word(draw(row, 1), 3)];
  return {
    name: `${capitalized(first)} ${capitalized(last)}`,
    email: `${first}.${last}${row}@${DOMAINS[draw(row, 2) % DOMAINS.length]}`,
    age: 18 + draw(row, 3) % 72,
    city: cityOf(draw(row, 4)),
    score: draw(row, 5) % 10_000_000 / 10_000,
  };
}

export function writeLines(
  path: string,
  head: string,
  count: number,
  line: (row: number) => string,
  tail = "",
): void {
  const descriptor = openSync(path, "w");
  let text = head;
  for (let row = 0; row < count; row++) {
    text += line(row);
    if (text.length < 2 ** 20) continue;
    writeSync(descriptor, text);
    text = "";
  }
  writeSync(descriptor, text + tail);
  closeSync(descriptor);
}

export function writeUsers(path: string, rows: number, ids: IdKind): void {
  writeLines(path, "id,name,email,age,city,score,best_friend\n", rows, (row) => {
    const { name, email, age, city, score } = userOf(row);
    return `${idOf(row, ids)},${name},${email},${age},${city},${score},${
      idOf(draw(row, 6) % rows, ids)
    }\n`;
  });
}

/** One order for every five users, each with one to four distinct buyers. */
export function writeOrders(path: string, users: number, ids: IdKind): void {
  writeLines(path, "", users / 5, (row) => {
    const rows = Array.from({ length: 1 + draw(row, 20) % 4 }, (_, i) => draw(row, 21 + i) % users);
    const buyers = [...new Set(rows)].map((user) => idOf(user, ids));
    return `${
      JSON.stringify({ id: idOf(users + row, ids), total: draw(row, 25) % 100_000 / 100, buyers })
    }\n`;
  });
}
