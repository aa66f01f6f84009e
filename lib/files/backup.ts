import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { onFile } from "./failure.ts";
import { replaceFile } from "./replace.ts";

/** Copies a file durably. A new copy is no more readable than the file itself. */
export function backUp(path: string, copy: string): void {
  const mode = onFile("read", path, () => statSync(path).mode & 0o777);
  if (!existsSync(copy)) {
    onFile("write", copy, () => writeFileSync(copy, "", { mode: mode | 0o200 }));
  }
  replaceFile(copy, onFile("read", path, () => readFileSync(path)));
}
