import type { Runtime, Session } from 'node:inspector';

/** The inspector can reach a value only through an expression, so the function is a global for one call. */
const GLOBAL_NAME = '__koaVersionedRoutesClosure';

/**
 * The `typeof` of a variable that a function closes over. It asks V8 within this process, and opens no port. It returns
 * undefined if there is no such variable, as in minified code, or no inspector, as under Node's permission model.
 */
export function findClosureVariableType(fn: object, name: string): string | undefined {
  let session: Session | undefined;
  try {
    session = new (process.getBuiltinModule('node:inspector').Session)();
    session.connect();
    Reflect.set(globalThis, GLOBAL_NAME, fn);
    return findVariable(session, name)?.type;
  } catch {
    return undefined;
  } finally {
    Reflect.deleteProperty(globalThis, GLOBAL_NAME);
    session?.disconnect();
  }
}

/** A session within the process calls back before `post` returns. */
function findVariable(session: Session, name: string): Runtime.RemoteObject | undefined {
  function getProperty(
    object: Runtime.RemoteObject | undefined,
    key: string,
  ): Runtime.RemoteObject | undefined {
    let found: Runtime.RemoteObject | undefined;
    session.post(
      'Runtime.getProperties',
      { objectId: object?.objectId ?? '', ownProperties: true },
      (error, reply) => {
        const properties = error ? [] : [...reply.result, ...(reply.internalProperties ?? [])];
        found = properties.find((property) => property.name === key)?.value;
      },
    );
    return found;
  }
  let fn: Runtime.RemoteObject | undefined;
  session.post('Runtime.evaluate', { expression: GLOBAL_NAME }, (error, reply) => {
    fn = error ? undefined : reply.result;
  });
  const innermostScope = getProperty(getProperty(fn, '[[Scopes]]'), '0');
  return getProperty(innermostScope, name);
}
