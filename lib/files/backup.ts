import { onFile } from "./failure.ts";
import { fs } from "./node.ts";
import { replaceFile } from "./replace.ts";

/** Copies a file durably. A new copy is no more readable than the file itself. */
export function backUp(path: string, copy: string): void {
  const mode = onFile("read", path, () => fs.statSync(path).mode & 0o777);
  if (!fs.existsSync(copy)) {
    onFile("write", copy, () => fs.writeFileSync(copy, "", { mode: mode | 0o200 }));
  }
  replaceFile(copy, onFile("read", path, () => fs.readFileSync(path)));
}
