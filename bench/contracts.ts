// Compares the server's CPU for whole requests under a contract with the same work written by hand.
import { contest, printContest } from './contest.js';
import { printMachine } from './report.js';

printMachine();
for (const [request, title, amount] of [
  ['POST', 'A validated, mapped and presented POST', 3000],
  ['list', 'A list of 50 presented rows with dates', 1000],
] as const) {
  const setups = ['ours', 'Koa by hand', 'Fastify'].map((contender) => [contender, { contender, request }]);
  const results = await contest('contracts', Object.fromEntries(setups), 21, (each) =>
    each.overLoopback(amount),
  );
  printContest(title, results, ['Koa by hand']);
}
