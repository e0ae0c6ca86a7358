const { env } = process;
const production = env.NODE_ENV === 'production';

function whole(name: string, fallback: number): number {
  if (!env[name]) return fallback;
  if (!/^\d+$/.test(env[name])) throw new Error(`${name} is "${env[name]}". Set it to a whole number.`);
  return Number(env[name]);
}

function subscriber(): Config['subscriber'] {
  const { WEBHOOK_URL: url, WEBHOOK_VERSION: version } = env;
  if (!url) return undefined;
  // The URL stays out of the message, since its path may be a secret.
  if (!/^https?:\/\/[^/@]+(\/|$)/.test(url) || !URL.canParse(url))
    throw new Error('WEBHOOK_URL is not usable. Set it to an http or https URL with no user name.');
  return { url, version: version || '3' };
}

export interface Config {
  production: boolean;
  host: string;
  port: number;
  databaseUrl: string | undefined;
  dataFolder: string | URL;
  jwtSecret: string | undefined;
  trustProxy: boolean;
  requestsPerMinute: number;
  loginsPerMinute: number;
  subscriber?: { url: string; version: string };
}

export function readConfig(): Config {
  if ((production || env.JWT_SECRET) && (env.JWT_SECRET ?? '').length < 32) {
    throw new Error('JWT_SECRET is missing or short. Set it to at least 32 random characters.');
  }
  return {
    production,
    host: env.HOST || (production ? '0.0.0.0' : '127.0.0.1'),
    port: whole('PORT', 3000),
    databaseUrl: env.DATABASE_URL || undefined,
    dataFolder: env.DATA_DIR || new URL('./.data', import.meta.url),
    jwtSecret: env.JWT_SECRET || undefined,
    trustProxy: env.TRUST_PROXY === 'true',
    requestsPerMinute: whole('RATE_LIMIT', 300),
    loginsPerMinute: whole('LOGIN_RATE_LIMIT', 10),
    subscriber: subscriber(),
  };
}
