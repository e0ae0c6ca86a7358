import type { Snapshot } from '../snapshots/snapshot-format.js';

/** What a name says besides the name: `beforeAction` and `if`, say. It is empty for what answers a route. */
const roleOf = (name: string): string => (name.includes(' ') ? name.replace(/ (?:bound )*\S+/, '') : '');

/**
 * The new name of each action, middleware and callback that was only renamed or moved. Its code is the same, the old
 * name is gone from the version, and the new one was not in it. So a swap of two that look alike is no rename.
 */
export function renamedCode(
  { code: older = {} }: Snapshot,
  { code: newer = {} }: Snapshot,
): Map<string, string> {
  const fresh = Object.keys(newer).filter((name) => !Object.hasOwn(older, name));
  return new Map(
    Object.keys(older)
      .filter((name) => !Object.hasOwn(newer, name))
      .flatMap((name) => {
        const alike = fresh.filter((other) => newer[other] === older[name] && roleOf(other) === roleOf(name));
        // Two actions of a controller that moved may have the same code, and each keeps its own name.
        const sameAction = alike.filter((other) => other.split('#')[1] === name.split('#')[1]);
        const [only, more] = alike.length > 1 ? sameAction : alike;
        return only && !more ? [[name, only] as const] : [];
      }),
  );
}
