// Does one task in a process of its own, so that its memory is its own, and prints the samples.
// usage: probe STORE|blog PATH TASK REQUEST, probe codecs FOLDER ROWS, or probe growth PATH TASK SIZE
import process from "node:process";
import { STORE_TASKS } from "./store_tasks.ts";

const STORES = {
  ziq: () => import("./stores/ziq.ts"),
  sqlite: () => import("./stores/sqlite.ts"),
  duckdb: () => import("./stores/duckdb.ts"),
};

const [name, path, task, request] = process.argv.slice(2) as [string, string, string, string];
if (name === "codecs") {
  const { measureCodecs } = await import("./codec_tasks.ts");
  console.log(JSON.stringify(await measureCodecs(path, Number(task))));
} else if (name === "growth") {
  const { measureGrowth } = await import("./growth_probe.ts");
  console.log(JSON.stringify(await measureGrowth(path, task, Number(request))));
} else if (name === "blog") {
  const { probeBlog } = await import("./blog/probe.ts");
  console.log(JSON.stringify(await probeBlog(path, task, JSON.parse(request))));
} else {
  const asked = JSON.parse(request);
  const store = await (await STORES[name as keyof typeof STORES]()).open(path, asked.threads);
  console.log(
    JSON.stringify(await STORE_TASKS[task as keyof typeof STORE_TASKS](store, asked)),
  );
  await store.close();
}
