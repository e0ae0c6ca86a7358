import { isRecord } from '../../json/values.js';
import { isMarker, type StoredExchange } from '../recording-format.js';

/**
 * Adds to stored responses the properties that only the fresh ones have. Every stored value stays as it was.
 */
export function extendExchanges(
  stored: readonly StoredExchange[],
  fresh: readonly StoredExchange[],
): StoredExchange[] {
  return stored.map((exchange, i) => {
    const freshResponse = fresh[i]?.response;
    // A route that is past its sunset responds with 410, which adds nothing to its recording.
    if (freshResponse?.status !== exchange.response.status) return exchange;
    return {
      ...exchange,
      response: extendValue(exchange.response, freshResponse) as StoredExchange['response'],
    };
  });
}

function extendValue(stored: unknown, fresh: unknown): unknown {
  if (Array.isArray(stored) && Array.isArray(fresh))
    return stored.map((item, i) => extendValue(item, fresh[i]));
  if (!isRecord(stored) || !isRecord(fresh) || isMarker(stored) || isMarker(fresh)) return stored;
  const properties = new Map(Object.entries(fresh));
  for (const [key, value] of Object.entries(stored))
    properties.set(key, extendValue(value, properties.get(key)));
  return Object.fromEntries(properties);
}
