import type { Context } from 'koa';
import type { Actions, Contracts, Input } from 'koa-versioned-routes/payloads';
import { hashApiKey, newApiKey } from '../../access/tokens.js';
import type { NewApiKey, UsageRow } from '../../db/rows.js';
import { ApiKey, Usage } from '../../payloads/presenters.js';
import { ApiKeyCreate } from '../../payloads/requests.js';
import routes from '../../routes.js';
import { ApplicationController } from '../application-controller.js';

const DAY_MS = 86_400_000;

const contracts = {
  create: { summary: 'Make an API key', request: ApiKeyCreate, response: ApiKey, status: 201 },
  destroy: { summary: 'Revoke your API key', status: 204 },
  usage: { summary: "Count this key's requests in each billing period", response: Usage, list: true },
} satisfies Contracts;

export default class ApiKeysController extends ApplicationController implements Actions<typeof contracts> {
  static {
    this.beforeAction((ctx) => ctx.set('Cache-Control', 'no-store'));
  }

  static override contracts: Contracts = contracts;

  async create(
    ctx: Context,
    { body: { pinned_version, days } }: Input<typeof ApiKeyCreate>,
  ): Promise<NewApiKey> {
    const versions = routes.versions().map(String);
    if (pinned_version !== undefined && !versions.includes(pinned_version)) {
      throw ApiKeyCreate.invalid({ pinned_version: `Expected one of ${versions.join(', ')}` }, this.version);
    }
    const key = newApiKey();
    const expires_at = new Date(Date.now() + days * DAY_MS);
    const [row] = await this.db('api_keys').insert(
      { author_id: ctx.state.authorId, key_hash: hashApiKey(key), pinned_version, expires_at },
      '*',
    );
    return { ...row, key };
  }

  /** The key expires and is not deleted, because its counts still have to be billed. */
  async destroy(ctx: Context): Promise<void> {
    const own = this.db('api_keys').where({ id: Number(this.params.id), author_id: ctx.state.authorId });
    const [revoked] = await own.update({ expires_at: new Date(0) }, ['id']);
    this.found(revoked, 'key');
  }

  usage(ctx: Context): Promise<UsageRow[]> {
    return ctx.services.billing.report({ by: 'billing_period', where: { api_key_id: ctx.state.apiKey?.id } });
  }
}
