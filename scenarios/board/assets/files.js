// Sending a file to the server, and keeping what is settled about it.

import { Refusal, request } from "./session.js";

const MOST_FILE_BYTES = 50e6;

export async function uploaded(file, kind) {
  if (file.size > MOST_FILE_BYTES)
    throw new Refusal(413, { faults: [[`${file.name}: is larger than the limit of 50 MB.`]] });
  const body = await file.arrayBuffer().catch(() => {
    throw new Refusal(400, { faults: [[`${file.name}: cannot be read. Is it a folder?`]] });
  });
  return request("upload", { method: "POST", body }, { name: file.name, kind });
}

/** A later choice takes the place of one for the same header, or for the same field. */
export function withSettlement(source, settlement) {
  const fieldOf = ({ field = "" }) => field.split(".").at(-1);
  const rival = (old) =>
    old.what === settlement.what &&
    (!old.field ||
      old.value === settlement.value ||
      (old.what === "column" && fieldOf(old) === fieldOf(settlement) && fieldOf(old) !== "ignore"));
  return { ...source, settled: [...source.settled.filter((old) => !rival(old)), settlement] };
}
