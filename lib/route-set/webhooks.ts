import { preparePresenter } from '../dsl/check-contract.js';
import { formatList, getErrorMessage, suggest } from '../errors/wording.js';
import type { PresentOptions } from '../payloads/presenters/presenter-types.js';
import type { Plan } from '../table/plan.js';
import { isRetired } from '../versions/lifecycle.js';
import { toVersion, type VersionLike } from '../versions/version.js';
import { inRange } from '../versions/version-range.js';
import type { DrawConfig } from './engine.js';

/** Builds an event's payload in a subscriber's version. Returns undefined if that version lacks the event. */
export function buildWebhookPayload(
  { plan, settings }: DrawConfig,
  name: string,
  row: unknown,
  versionLike: VersionLike,
  { api: namespace, ...options }: PresentOptions & { api?: string } = {},
): unknown {
  const apis = plan.apis.filter((each) => namespace == null || each.name === namespace);
  const [api, another] = apis.filter((each) => Object.hasOwn(each.options.webhooks ?? {}, name));
  if (!api) {
    const names = apis.flatMap((each) => Object.keys(each.options.webhooks ?? {}));
    throw new TypeError(
      `There is no webhook "${name}". ${names.length ? suggest(String(name), names) : 'Declare it with api({ webhooks }).'}`,
    );
  }
  if (another)
    throw new TypeError(`Several APIs have the webhook "${name}". Choose one with the api option.`);
  const version = api.versions.find(toVersion(versionLike));
  if (!version)
    throw new TypeError(`There is no version ${String(versionLike)}. Use ${formatList(api.versions.all)}.`);
  if (isRetired(api.getVersionDeclaration(version).lifecycle, settings.now))
    throw new TypeError(`Version ${version.label} is retired. Move its subscribers to a later one.`);

  const webhook = api.options.webhooks![name]!;
  if (!inRange(version, webhook)) return undefined;
  if (row == null)
    throw new TypeError(`The webhook "${name}" was given no row. Pass the row after the name.`);
  return webhook.payload.present(row as never, version, { ...options, view: options.view ?? webhook.view });
}

/** Compiles each webhook's presenter, so that a mistake throws at boot and not when the event first happens. */
export function prepareWebhooks({ apis }: Plan): void {
  for (const api of apis) {
    for (const version of api.versions.all) {
      for (const [name, { payload, view }] of api.listWebhooks(version)) {
        try {
          preparePresenter(payload, version, view);
        } catch (error) {
          api.declaration.source.fail(`The webhook "${name}" is wrong: ${getErrorMessage(error)}`);
        }
      }
    }
  }
}
