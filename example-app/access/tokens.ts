import { createHash, randomBytes } from 'node:crypto';
import { jwtVerify, SignJWT } from 'jose';
import type { Knex } from 'knex';
import type { Config } from '../config.js';

export const TOKEN_SECONDS = 3600;

/** `JWT_SECRET`, or outside production a random one that the processes share through the database. */
export async function jwtSecretFor(db: Knex, { jwtSecret }: Config): Promise<Uint8Array> {
  if (jwtSecret) return Buffer.from(jwtSecret);
  await db('secrets')
    .insert({ name: 'jwt', value: randomBytes(32).toString('hex') })
    .onConflict('name')
    .ignore();
  const [secret] = await db('secrets').where({ name: 'jwt' }).pluck('value');
  return Buffer.from(secret);
}

export const signToken = (authorId: number, secret: Uint8Array): Promise<string> =>
  new SignJWT()
    .setProtectedHeader({ alg: 'HS256' })
    .setSubject(String(authorId))
    .setExpirationTime(`${TOKEN_SECONDS}s`)
    .sign(secret);

/** The author's id, or nothing when the token is forged or has expired. */
export const readToken = (token: string, secret: Uint8Array): Promise<number | undefined> =>
  jwtVerify(token, secret, { algorithms: ['HS256'] }).then(
    ({ payload }) => Number(payload.sub),
    () => undefined,
  );

export const newApiKey = (): string => `blog_${randomBytes(32).toString('base64url')}`;

/** A key is long and random, so a fast hash is enough. */
export const hashApiKey = (key: string): string => createHash('sha256').update(key).digest('hex');
