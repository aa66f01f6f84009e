type Wanted = { name: "read"; path: string } | { name: "sys" };

const { Deno } = globalThis as {
  Deno?: { permissions: { querySync(wanted: Wanted): { state: string } } };
};

/** For an optional check, which must neither fail nor ask under Deno's narrower permissions. */
export function isAllowed(wanted: Wanted): boolean {
  return Deno === undefined || Deno.permissions.querySync(wanted).state === "granted";
}
