import { dispatch } from "./dispatch.ts";

const isNamedZippondb = /(^|[/\\])zippondb(\.exe)?$/i.test(process.argv0);

process.exit(await dispatch([...isNamedZippondb ? ["--zippondb"] : [], ...process.argv.slice(2)]));
