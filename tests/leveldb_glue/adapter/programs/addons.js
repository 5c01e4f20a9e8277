// @ts-check
// Uses npm's classic-level and leveldown in one process. Each carries a LevelDB of its own.
const { promisify } = require('node:util');
const { ClassicLevel } = require('classic-level');
const leveldown = require('leveldown');

const ROWS = 2000;

/**
 * Writes the rows, moves them to a table, and says how many come back.
 * @param {string} name
 * @param {(method: string, ...values: string[]) => Promise<unknown>} call
 * @returns {Promise<void>}
 */
async function exercise(name, call) {
  await call('open');
  for (let i = 0; i < ROWS; i++) await call('put', `key${i}`, `value${i}`);
  await call('compactRange', 'a', 'z');
  let found = 0;
  for (let i = 0; i < ROWS; i++) found += Number(String(await call('get', `key${i}`)) === `value${i}`);
  await call('close');
  console.log(`${name}: ${found} rows`);
}

/** @returns {Promise<void>} */
async function main() {
  const classic = new ClassicLevel('classic');
  await exercise('classic-level', (method, ...values) => classic[method](...values));
  const down = leveldown('down');
  await exercise('leveldown', (method, ...values) => promisify(down[method]).call(down, ...values));
}

main();
