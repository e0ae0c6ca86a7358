import type { RequestReader } from '../../payloads/requests/readers/request-reader.js';
import type { VersionedRequest } from '../../payloads/requests/request-types.js';
import { READER } from '../../symbols.js';
import { NEWEST, type Version } from '../../versions/version.js';

/** The reader of a `defineRequest` result. It is stored on that object, so that the main entry need not load its code. */
export const getReader = (request: VersionedRequest, version: Version = NEWEST): RequestReader =>
  (request as unknown as { [READER]: (version: Version) => RequestReader })[READER](version);
