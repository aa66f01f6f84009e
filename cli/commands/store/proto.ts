import { protoFile } from "../../../lib/packaged/protobuf/write.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { print } from "../../output/terminal.ts";
import { openTelling, reportDamage, typeOptions, watched } from "./rows.ts";

export async function proto(invocation: Invocation): Promise<void> {
  using store = await openTelling(invocation.operand(0), typeOptions(invocation));
  store.expectType("has no protobuf form");
  if (store.layout.value === undefined) {
    throw new ZiqError("invalid", "an empty store has no type hash, so its type cannot be known", {
      path: store.bytes.name,
      hint: "name it with --type",
    });
  }
  const scan = store.scan();
  print(protoFile(store.layout, watched(scan)));
  reportDamage(scan);
}
