// Counter tables with no primary key cannot be written under logical replication. createTable() upgrades them in place.
export { up } from './002-counters.js';

/** A replica identity does no harm, so it stays. */
export async function down(): Promise<void> {}
