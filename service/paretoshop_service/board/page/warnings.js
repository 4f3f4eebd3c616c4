// What the service has to say about a plan.

import { byId } from "#views/dom.js";
import { Table } from "#views/table.js";
import { counted, inPlainWords, workName } from "#views/words.js";

/** @import { Plan } from "./types.js" */
/** @import { Times } from "#views/times.js" */

// The service's warning that begins so names only the first few operations.
const UNFROZEN = "no room was found for frozen work";

/** @type {Table<string>} */
const table = new Table(byId("warnings"));

/**
 * @param {Plan} plan
 * @param {Times} times
 */
export function showWarnings(plan, times) {
  const general = plan.warnings.filter((text) => !text.startsWith(UNFROZEN)).map((text) => inPlainWords(text, times));
  const unfrozen = (plan.unfrozen ?? []).map(
    ({ order_id: job, operation }) =>
      `${workName({ job, operation })} was frozen. It had no room to keep its start, so it is planned anew.`,
  );
  const items = [...general, ...unfrozen];
  byId("warnings-section").hidden = byId("to-warnings").hidden = !items.length;
  byId("to-warnings").textContent = counted(items.length, "warning");
  table.show({ columns: [{ title: "", cell: (text) => text }], items });
}
