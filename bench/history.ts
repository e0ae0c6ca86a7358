// Compares the server's CPU for the oldest of 100 versions with that for the newest.
import { contest, printContest } from './contest.js';
import { printMachine } from './report.js';

printMachine();
const setups = {
  newest: { version: 100, others: 'with routes' },
  'oldest, 5 changes touch the route': { version: 1, others: 'with routes' },
  'oldest, 297 changes have no routes': { version: 1, others: 'without routes' },
};
const results = await contest('history', setups, 31, (each) => each.overLoopback(300));
printContest('100 rows of 20 fields', results, ['newest']);
