import { expect } from 'chai';
import { writeFiles } from '../support/folder.js';
import { install, sh } from '../support/install.js';
import { TRACED, tracedApp } from '../support/traced-app.js';

// Every exporter and transport here keeps what it is given in memory.
const OPEN_TELEMETRY = `
  const { NodeTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node');
  const { MeterProvider, MetricReader } = require('@opentelemetry/sdk-metrics');
  const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
  const { KoaInstrumentation } = require('@opentelemetry/instrumentation-koa');
  const exporter = new InMemorySpanExporter();
  const reader = new (class extends MetricReader {})();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
  require('@opentelemetry/instrumentation').registerInstrumentations({
    meterProvider: new MeterProvider({ readers: [reader] }),
    instrumentations: [new HttpInstrumentation(), new KoaInstrumentation()],
  });
  require('node:http');
  globalThis.collect = async () => ({
    spans: exporter.getFinishedSpans().filter(({ kind }) => kind === 1).map(({ name, attributes }) => ({ name, attributes })),
    measured: (await reader.collect()).resourceMetrics.scopeMetrics
      .flatMap(({ metrics }) => metrics)
      .find(({ descriptor }) => descriptor.name === 'http.server.request.duration')
      .dataPoints.flatMap(({ attributes }) => attributes['http.route'] ?? []),
  });`;

const sentry = (options) => `
  const Sentry = require('@sentry/node');
  const items = [];
  Sentry.init({
    dsn: 'http://key@127.0.0.1/1',
    transport: () => ({ send: async ([, sent]) => (items.push(...sent), {}), flush: async () => true }),
    tracesSampleRate: 1,
    integrations: [Sentry.httpIntegration({ ignoreStatusCodes: [], dropSpansForIncomingRequestStatusCodes: [] })],
    ...${JSON.stringify(options)},
  });
  globalThis.prepare = (app) => app.on('error', (error) => Sentry.captureException(error));
  globalThis.collect = async () => {
    await Sentry.flush(2000);
    const of = (wanted) => items.filter(([{ type }]) => type === wanted).map(([, item]) => item);
    const unwrap = (attributes) => Object.fromEntries(Object.entries(attributes).map(([key, { value }]) => [key, value]));
    const spans = [
      ...of('transaction').map(({ transaction, contexts }) => ({ name: transaction, attributes: contexts.trace.data })),
      ...of('span').flatMap(({ items }) => items).map(({ name, attributes }) => ({ name, attributes: unwrap(attributes) })),
    ];
    return {
      spans: spans.filter(({ attributes }) => attributes['sentry.op'] === 'http.server'),
      errors: of('event').map(({ transaction, tags }) => [transaction, tags?.['api.version']]),
    };
  };`;

// A bare socket, since a traced client would make each server span a child of its own.
const MAIN = `
  const __name = (named) => named;
  const app = (${tracedApp})({ Koa, Router, koaMount, draw });
  globalThis.prepare?.(app);
  const server = app.listen(0, '127.0.0.1', async () => {
    for (const [line, asked] of ${JSON.stringify(TRACED)}) {
      const socket = process.getBuiltinModule('net').connect(server.address().port, '127.0.0.1');
      const accept = 'Accept: application/json' + (asked ? '; version=' + asked : '');
      socket.write([line + ' HTTP/1.1', 'Host: localhost', 'Connection: close', accept, '', ''].join('\\r\\n'));
      await socket.toArray();
    }
    server.close(async () => console.log(JSON.stringify(await collect())));
  });`;

const REQUIRES = `
  const Koa = require('koa'), { Router } = require('@koa/router'), koaMount = require('koa-mount');`;
const OURS = `const { draw } = require('koa-versioned-routes');`;

const APPS = {
  'main.cjs': `require('./tracer.cjs'); ${OURS} ${REQUIRES} ${MAIN}`,
  'late.cjs': `${OURS} require('./tracer.cjs'); ${REQUIRES} ${MAIN}`,
  'main.mjs': `import Koa from 'koa';
    import { Router } from '@koa/router';
    import koaMount from 'koa-mount';
    import { draw } from 'koa-versioned-routes'; ${MAIN}`,
  'tracer.mjs': `import './tracer.cjs';`,
};

const RUNS = {
  'a CommonJS app': ['main.cjs'],
  'an app that starts it after loading the routes package': ['late.cjs'],
  'an ES module': ['--import', './tracer.mjs', 'main.mjs'],
};

const otel = (...names) => names.map((name) => `@opentelemetry/${name}`);

for (const [tracer, packages, setUps] of [
  [
    'OpenTelemetry',
    otel(
      'api',
      'sdk-trace-node',
      'sdk-metrics',
      'instrumentation',
      'instrumentation-http',
      'instrumentation-koa',
    ),
    { '': OPEN_TELEMETRY },
  ],
  ['Sentry 10', ['@sentry/node@10'], { '': sentry({}) }],
  [
    'Sentry 11',
    ['@sentry/node@11'],
    {
      '': sentry({}),
      ', with whole transactions': sentry({ traceLifecycle: 'static' }),
      ', with its OpenTelemetry set-up': sentry({ enableOpenTelemetrySetup: true }),
    },
  ],
]) {
  describe(tracer, function () {
    this.timeout(600_000);
    let app;
    before(() => void (app = install('commonjs', APPS, { also: ['koa-mount', ...packages] })));

    for (const [variant, setUp] of Object.entries(setUps)) {
      for (const [kind, args] of Object.entries(RUNS)) {
        it(`names the requests of ${kind}${variant}`, () => {
          writeFiles(app, { 'tracer.cjs': setUp });
          const { spans, measured, errors } = JSON.parse(sh(app, process.execPath, ...args));
          const routes = TRACED.map(([, , , route]) => route);
          expect(spans.map(({ attributes }) => [attributes['http.route'], attributes['api.version']])).to.eql(
            TRACED.map(([, , , route, version]) => [route, version]),
          );
          for (const [i, [line, , , route]] of TRACED.entries())
            if (route) expect(spans[i].name).to.equal(`${line.split(' ')[0]} ${route}`);
          if (tracer === 'OpenTelemetry') expect(new Set(measured)).to.eql(new Set(routes.filter(Boolean)));
          else expect(errors).to.eql([['GET /api/broken/:id', '2']]);
        });
      }
    }
  });
}
