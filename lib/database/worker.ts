// The entry of every worker thread.
import { DECODE_PARQUET } from "../codecs/parquet/job.ts";
import { READ_JOBS } from "../codecs/read/jobs.ts";
import { ENCODE_BATCH } from "../codecs/write/mod.ts";
import { TEXT_JOBS } from "../sources/plain/text_jobs.ts";
import { DECODE_ZID } from "../sources/zippondb/read/decode_job.ts";
import { serveJobs } from "../threads/mod.ts";
import { RUN_PORTIONS } from "./portions_job.ts";

serveJobs([ENCODE_BATCH, DECODE_PARQUET, DECODE_ZID, RUN_PORTIONS, ...READ_JOBS, ...TEXT_JOBS]);
