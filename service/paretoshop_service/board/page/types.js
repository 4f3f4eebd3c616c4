// What the board's process sends to its pages.

/** @import { Result, Work } from "#views/messages.js" */

/**
 * @typedef {{change: string, saves: number, then_on_time: string[], then_late: string[], events: object[]}} Remedy
 * @typedef {{objectives: Record<string, number>, late: string[], remedies: Remedy[], no_gain: string[],
 *   untried: string[]}} Advice
 * @typedef {Work & {kind: string, machine?: string, start?: number, previous_machine?: string,
 *   previous_start?: number}} Change
 */

/**
 * @typedef {object} PlanFields
 * @property {string} shop_id
 * @property {number} revision
 * @property {number} now
 * @property {Change[]} changes
 * @property {{order_id: string, end: number, previous_end?: number}[]} orders
 * @property {{order_id: string, operation: string, cause: string}[]} [dropped_pins]
 * @property {{order_id: string, operation: string}[]} [unfrozen]
 * @property {string[]} [becomes_late]
 * @property {Advice} [advice]
 *
 * @typedef {Result & PlanFields} Plan
 */

/**
 * @typedef {{since: number, until: number | null}} Outage
 * @typedef {[operation: string, machines: string[]][]} Route
 * @typedef {{id: string, capacity: number, down: Outage | null,
 *   shortages: {amount: number, until: number | null}[]}} Resource
 */

/**
 * What the shop knows of an operation beyond its row.
 * @typedef {object} News
 * @property {number} [pieces] If they are not the order's whole quantity.
 * @property {number} [quantity_done]
 * @property {number} [scrapped]
 * @property {{machine: string, start: number}} [pin]
 * @property {{machine: string, at: number}} [interrupted]
 */

/**
 * @typedef {object} Details
 * @property {boolean} keeps_real_time
 * @property {{id: string, down: Outage | null, is_shared: boolean}[]} machines
 * @property {Resource[]} resources
 * @property {{id: string, route: Route}[]} products
 * @property {{id: string, product: string | null, route: Route | null, quantity: number, waits_for: string[]}[]} orders
 * @property {(Work & News)[]} work
 */

/**
 * @typedef {object} ListedShop
 * @property {{shop_id: string, now: number, now_at: string | null, operations: number, running: number,
 *   late_orders: number, unscheduled: number, stale: boolean}} summary
 * @property {"unread" | "overdue" | null} behind
 * @property {number} silent_hours
 * @property {string[]} machines_down
 */

/**
 * What is current. `plan` and `details` are tags, which change with their documents.
 * @typedef {object} Notice
 * @property {boolean} [is_loaded]
 * @property {string | null} [fault]
 * @property {ListedShop[]} [shops]
 * @property {string} [plan]
 * @property {string | null} [details]
 * @property {number} [revision] The one that both the plan and its details have reached.
 * @property {"unread" | "overdue" | null} [behind]
 * @property {boolean} [is_planning]
 * @property {number} [silent_hours]
 */

/**
 * @typedef {{may_act?: boolean, user?: string | null, has_token?: boolean, has_wrong_token?: boolean,
 *   takes_token?: boolean}} Visitor
 * @typedef {{type: string} & Record<string, any>} ShopEvent
 */

export {};
