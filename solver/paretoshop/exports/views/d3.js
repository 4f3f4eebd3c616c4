// D3 comes as a classic script, since its modules would need a bundler. This gives it its types.

/** @type {typeof import("d3")} */
export const d3 = Reflect.get(globalThis, "d3");
