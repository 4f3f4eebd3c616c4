// The parts of a result or a plan that the pages read. A result of an earlier release may lack any optional field.

/**
 * @typedef {{job: string, operation: string}} Work
 * @typedef {{start: number, end: number}} Span
 * @typedef {{origin: string, unit: "second" | "minute" | "hour" | "day", timezone?: string}} Clock
 */

/**
 * @typedef {object} Row
 * @property {string} job
 * @property {string} operation
 * @property {string} machine
 * @property {number} start
 * @property {number} end
 * @property {number} [setup]
 * @property {boolean} [pinned]
 * @property {string[]} [resources]
 * @property {{need: number, at: number, resource: string}[]} [handovers]
 * @property {Span & {resources: string[]}} [changeover]
 */

/**
 * @typedef {object} Loss
 * @property {string} cause
 * @property {number} waited
 * @property {number} [knock_on]
 * @property {string} [machine]
 * @property {string} [resource]
 * @property {string} [material]
 * @property {string} [awaited_job]
 */

/**
 * @typedef {Loss & {late_by: number, waits?: Loss[]}} Lateness
 * @typedef {{machine: string, processing: number, setup: number, utilisation: number, unlimited?: boolean,
 *   batch_capacity?: number}} MachineUse
 * @typedef {{resource: string, capacity: number, held: number, utilisation: number,
 *   load: [number, number][]}} ResourceUse
 * @typedef {{dates: string[], rows: {kind: string, id: string, open: number[], busy: number[]}[]}} Loads
 * @typedef {{kind: string, id: string, reason: string}} Bottleneck
 */

/**
 * @typedef {object} Explanation
 * @property {MachineUse[]} machines
 * @property {string | null} bottleneck
 * @property {(Lateness & {job: string})[]} late_jobs
 * @property {ResourceUse[]} [resources]
 * @property {Bottleneck} [main_bottleneck]
 * @property {Loads} [load_by_day]
 * @property {Loads} [load_by_week]
 */

/**
 * @typedef {object} Schedule
 * @property {Record<string, number>} objectives
 * @property {Row[]} operations
 * @property {Explanation} [explanation]
 * @property {number} [late_count] It stands for the explanation where the board has left that out.
 */

/**
 * The fields from `revision` on are those of a plan.
 * @typedef {object} Result
 * @property {Schedule} chosen
 * @property {Schedule[]} alternatives
 * @property {number} front_size
 * @property {Record<string, number>} lower_bounds
 * @property {string[]} warnings
 * @property {{seconds: number}} [solve]
 * @property {Clock} [clock]
 * @property {(Span & {machine: string})[]} [downtime]
 * @property {Record<string, number>} [due_dates]
 * @property {string | null} [request_id]
 * @property {number} [revision]
 * @property {number} [now]
 * @property {Work[]} [running]
 * @property {(Lateness & {order_id: string})[]} [late_orders]
 * @property {{order_id: string, message: string}[]} [unscheduled]
 * @property {{code: string, message: string, latest_event_id: string}} [stale]
 */

export {};
