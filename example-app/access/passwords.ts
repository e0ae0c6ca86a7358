import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

const COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 * 2 ** 20 };

const derive = (password: string, salt: string): Promise<Buffer> =>
  new Promise((resolve, reject) =>
    scrypt(password.normalize(), salt, 32, COST, (error, key) => (error ? reject(error) : resolve(key))),
  );

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('hex');
  return `scrypt$${salt}$${(await derive(password, salt)).toString('hex')}`;
}

/** With no hash it does the same work, so that the time does not tell which accounts exist. */
export async function checkPassword(password: string, hash: string | undefined): Promise<boolean> {
  const [, salt = '', expected] = hash?.split('$') ?? [];
  const key = await derive(password, salt);
  return expected !== undefined && timingSafeEqual(key, Buffer.from(expected, 'hex'));
}
