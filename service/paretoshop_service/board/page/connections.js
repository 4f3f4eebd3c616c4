// A browser has only six connections to a host, and each stream holds one. So only the few windows that asked first
// get a stream. Each notes its claim in the storage that they share, and the others ask at short intervals.

const PREFIX = "paretoshop-stream ";
const MOST_STREAMS = 2;
const RENEWAL_MS = 2000;
const LAPSE_MS = 15_000;

/** @type {{key: string, renewedAt: number} | null} */
let claim = null;

/** Call it at least every few seconds, since a claim lapses. */
export function mayHoldStream() {
  const now = Date.now();
  claim ??= { key: `${PREFIX}${now} ${Math.random()}`, renewedAt: 0 }; // Keys sort by age.
  if (now > claim.renewedAt + RENEWAL_MS) {
    claim.renewedAt = now;
    localStorage.setItem(claim.key, String(now));
  }
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  const lapsed = keys.filter((key) => Math.abs(now - Number(localStorage.getItem(key))) > LAPSE_MS);
  for (const key of lapsed) localStorage.removeItem(key);
  const own = claim.key;
  return keys.filter((key) => key < own && !lapsed.includes(key)).length < MOST_STREAMS;
}

export function giveUpStream() {
  if (claim) localStorage.removeItem(claim.key);
  claim = null;
}
