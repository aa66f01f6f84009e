import process from "node:process";
import { dispatch } from "./dispatch.ts";

process.exit(await dispatch(process.argv.slice(2)));
