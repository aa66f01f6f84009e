// Edits config.zon without disturbing it, then reads it as the Zig type that it is meant for.
import { readFileSync } from "node:fs";
import { ZonDocument, ZonEnum, ZonType } from "../../lib/zon/mod.ts";

const read = (name: string): Uint8Array => readFileSync(new URL(name, import.meta.url));

const document = ZonDocument.parse(read("config.zon"));
document.set("port", 9090).set("log_level", new ZonEnum("debug"));
document.append("routes", { path: "/old", action: { redirect: "/" } });
console.log(document.toString());

const Config = new ZonType<{ name: string; port: number }>("Config", read("config.zig"));
const { name, port } = Config.parse(document.toString());
console.log(`${name} listens on ${port}`);

for (const { message } of Config.check(document.set("port", 70000).toString())) {
  console.log(message);
}
