// Compares the server's CPU for the oldest of 100 versions with that for the newest.
import { contest, printContest } from './contest.js';
import { printMachine } from './report.js';

printMachine();
const newest = { version: 100, others: 'with routes' };
const fiveChanges = { newest, 'oldest, 5 changes touch the route': { version: 1, others: 'with routes' } };
const listed = await contest('history', fiveChanges, 31, (each) => each.overLoopback(300));
printContest('100 rows of 20 fields', listed, ['newest']);

// Each of these requests copies the body 297 times, so there are fewer of them.
const allChanges = { newest, 'oldest, 297 changes have no routes': { version: 1, others: 'without routes' } };
const unlisted = await contest('history', allChanges, 5, (each) => each.overLoopback(40));
printContest('The same rows', unlisted, ['newest']);
