import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { BLOG, lines } from '../support/blog.js';
import { cli, projectWith } from '../support/folder.js';

const readFiles = (folder) => {
  const names = fs.readdirSync(folder).filter((name) => name !== 'node_modules');
  const files = names.flatMap((name) =>
    fs.statSync(path.join(folder, name)).isFile()
      ? name
      : fs.readdirSync(path.join(folder, name), { recursive: true }).map((inner) => `${name}/${inner}`),
  );
  return Object.fromEntries(
    files
      .filter((name) => fs.statSync(path.join(folder, name)).isFile())
      .map((name) => [name, fs.readFileSync(path.join(folder, name), 'utf8')]),
  );
};

/** Runs a command, and returns the files that it made or changed. Modules are cached, so each run gets a new folder. */
async function generate(files, args) {
  const folder = projectWith(files);
  const before = readFiles(folder);
  const result = await cli(folder, args);
  const all = readFiles(folder);
  return {
    ...result,
    all,
    written: Object.fromEntries(Object.entries(all).filter(([name, text]) => before[name] !== text)),
  };
}

const routesWith = (body, functions = '{ api, version, get }') => ({
  'routes.ts': lines(
    "import { draw } from 'koa-versioned-routes';",
    `export default draw({ controllers: new URL('./controllers', import.meta.url) }, (${functions}) => {`,
    body,
    '});',
  ),
});
const getRoutesBody = ({ written }) => written['routes.ts']?.split('\n').slice(2, -2).join('\n');

describe('init', () => {
  it("follows the project's layout and test runner, and leaves its app alone", async () => {
    const { written, out } = await generate(
      { 'package.json': '{ "devDependencies": { "mocha": "*" } }', 'src/app.ts': '', 'test/a.test.ts': '' },
      'init',
    );
    expect(written).to.have.keys(
      'src/routes.ts',
      'src/controllers/api/v1/status-controller.ts',
      'test/controllers/api/v1/status-controller.test.ts',
      'tsconfig.json',
    );
    expect(written['src/routes.ts']).to.contain('__dirname');
    expect(out).to.contain('app.use(routes.middleware());').and.contain('npx mocha');
  });

  it('writes JavaScript for a JavaScript routes file', async () => {
    const { all } = await generate({}, 'init --file routes.js');
    const { written } = await generate(all, 'generate presenter Post');
    expect(Object.values({ ...all, ...written }).join()).not.to.match(/import type|interface|: string/);
  });
});

describe('every generator', () => {
  for (const [files, args] of [
    [{}, 'init'],
    [BLOG, 'bump --controllers'],
    [BLOG, 'generate controller tags'],
    [BLOG, 'generate request Tag'],
  ]) {
    it(`writes nothing on a dry run of ${args}`, async () => {
      const { code, out, written } = await generate(files, `${args} --dry-run`);
      expect([code, out.startsWith('create  '), written]).to.deep.equal([0, true, {}]);
    });
  }

  for (const [files, args, message] of [
    [BLOG, 'init', 'routes.ts already exists'],
    [{}, 'init --file routes.txt', 'cannot be a routes file'],
    [BLOG, 'generate controller PostsController -a 2', 'posts.ts already exists'],
    [
      { ...BLOG, 'spec/presenters/tag.spec.ts': 'mine' },
      'generate presenter Tag',
      'tag.spec.ts already exists, so nothing was written',
    ],
    ...['../tags', '/tmp/tags', 'a/../../b', "a'b", 'a\\b'].map((name) => [
      BLOG,
      `generate controller ${name}`,
      'cannot be a name',
    ]),
    [BLOG, 'generate controller tags constructor', 'cannot be an action'],
    [BLOG, 'generate presenter Tag a;b', 'cannot be a field'],
    [BLOG, 'generate presenter Tag a:strng', 'Did you mean "string"?'],
    [BLOG, 'generate model Tag', 'Allowed choices'],
    [BLOG, 'bump 2', 'Version 2 does not follow 3'],
    [BLOG, 'bump --copy --controllers', 'cannot be used with'],
    [
      routesWith("['a', 'b'].forEach((namespace) => api({ namespace }, () => version(1)));"),
      'bump',
      'Choose "a" or "b" with --api',
    ],
  ]) {
    it(`refuses ${args}, and writes nothing`, async () => {
      const { code, err, written } = await generate(files, args);
      expect([code, written]).to.deep.equal([2, {}]);
      expect(err).to.contain(message);
    });
  }
});

describe('generate', () => {
  for (const [existing, made] of [
    ['users_controller', 'blog_posts_controller'],
    ['users.controller', 'blog-posts.controller'],
    ['UsersController', 'BlogPostsController'],
    ['users', 'blog-posts'],
  ]) {
    it(`names a file ${made} beside ${existing}`, async () => {
      const { written } = await generate(
        { ...routesWith('version(1);'), [`controllers/v1/${existing}.ts`]: '' },
        'generate controller BlogPosts',
      );
      expect(written).to.have.keys(
        'routes.ts',
        `controllers/v1/${made}.ts`,
        `spec/controllers/v1/${made}.spec.ts`,
      );
    });
  }

  for (const [where, before, after] of [
    [
      'a version with no block',
      '  version(1);',
      "  version(1, () => {\n    resources('tags', { only: ['index'] });\n  });",
    ],
    [
      'an empty block',
      '  version(1, {}, () => {});',
      "  version(1, {}, () => {\n    resources('tags', { only: ['index'] });\n  });",
    ],
    [
      'a block that is a single expression',
      "  version(1, () => get('a/b'));",
      "  version(1, () => {\n    get('a/b');\n    resources('tags', { only: ['index'] });\n  });",
    ],
  ]) {
    it(`adds its route to ${where}`, async () => {
      const result = await generate(routesWith(before), 'generate controller tags index');
      expect(getRoutesBody(result)).to.equal(after);
      expect(result.written['routes.ts']).to.contain('{ api, version, get, resources }');
    });
  }

  for (const [versionFrom, expected] of [
    ['path: true', "'/api/v1/tags'"],
    ["header: 'V'", "{ 'V': version }"],
    ["query: 'v'", "'?v=' + version"],
    ['subdomain: true', '`v${version}.example.com`'],
  ]) {
    it(`writes a spec that names its version by ${versionFrom}, and adds no route that is there`, async () => {
      const { written } = await generate(
        routesWith(`api({ versionFrom: { ${versionFrom} } }, (d) => [version(1), d.resources('tags')]);`),
        'generate controller tags',
      );
      expect(written).not.to.have.property('routes.ts');
      expect(written['spec/controllers/api/v1/tags-controller.spec.ts']).to.contain(expected);
    });
  }

  it('extends an older controller that has callbacks, and adds only the new actions', async () => {
    const { written } = await generate(BLOG, 'generate controller posts index search');
    expect(written['controllers/api/v3/posts.ts'])
      .to.contain("import Previous from '../v2/posts.js';")
      .and.contain('extends Previous {\n  search()')
      .and.not.contain('index');
  });

  it('writes files that a CommonJS JavaScript project can load', async () => {
    const files = {
      'package.json': '{}',
      'routes.js':
        "module.exports = require('koa-versioned-routes').draw({ controllers: __dirname + '/controllers' }, ({ version, get }) => {\n  version(1, () => get('a/x'));\n});",
      'controllers/v1/a.js': 'module.exports = { x() {} };',
    };
    const { all } = await generate(
      (await generate(files, 'bump --controllers')).all,
      'generate controller tags',
    );
    const script =
      "const routes = require('./routes.js'); routes.ready().then(() => console.log(routes.table({ version: 2 }).map((row) => row.to).join()))";
    expect(
      spawnSync(process.execPath, ['-e', script], { cwd: projectWith(all), encoding: 'utf8' }).stdout,
    ).to.equal('v2/a#x,v2/tags#index,v2/tags#show\n');
  });

  it('does not redeclare a guarded route without its guard', async () => {
    const { written, out } = await generate(BLOG, 'generate controller posts index');
    expect(written).not.to.have.property('routes.ts');
    expect(out)
      .to.contain('middleware or constraints')
      .and.contain("resources('posts', { only: ['index'] });");
  });
});

describe('bump', () => {
  for (const [from, to] of [
    ['9', '10'],
    ["'1.9'", "'1.10'"],
    ["'2024-12'", "'2025-01'"],
    ["'2024-02-28'", "'2024-02-29'"],
    ["'2025-12-31'", "'2026-01-01'"],
  ]) {
    it(`goes from ${from} to ${to}`, async () => {
      const others = "  version('beta');";
      expect(
        getRoutesBody(await generate(routesWith(`  version(${from}); // the newest\n${others}`), 'bump')),
      ).to.equal(`  version(${from}); // the newest\n  version(${to});\n${others}`);
    });
  }

  it("keeps the file's byte-order mark, line ends, tabs, quotes and lack of semicolons", async () => {
    const file = (...body) =>
      `\uFEFF${['import { draw } from "koa-versioned-routes"', 'export default draw((d) => {', '\td.api({ cascade: false }, () => {', ...body, '\t})', '})'].join('\r\n')}`;
    const { written } = await generate(
      { 'routes.ts': file('\t\td.version(1,   () => d.get("a/b"))') },
      'bump 2.5',
    );
    expect(written['routes.ts']).to.equal(
      file(
        '\t\td.version(1,   () => d.cache({ as: "v1" }, () => d.get("a/b")))',
        '\t\td.version("2.5", () => {',
        '\t\t\td.inherit({ from: "v1" })',
        '\t\t})',
      ),
    );
  });

  it('takes the routes over with subclasses, and keeps what was removed removed', async () => {
    const { written, all } = await generate(BLOG, 'bump --controllers');
    expect(written).to.have.keys('routes.ts', 'controllers/api/v4/posts.ts');
    expect(written['controllers/api/v4/posts.ts']).to.equal(
      lines(
        "import Previous from '../v2/posts.js';",
        '',
        'export default class PostsController extends Previous {}',
      ),
    );
    const matrix = JSON.parse((await cli(projectWith(all), 'routes --matrix --json')).out);
    expect(matrix.map(({ versions }) => versions[4])).to.deep.equal(['v4', 'v4', 'removed', 'v4']);
    expect((await cli(projectWith(all), 'check')).code).to.equal(0);
  });

  it('carries modules, objects and named classes forward, uses a cache that is there, and keeps a file that is there', async () => {
    const files = routesWith(
      "version(1, (d) => d.cache({ as: 'all' }, () => get(['a/x', 'b/x', 'c/x', 'd/x'])));",
    );
    const texts = {
      a: 'export const x = () => {};',
      b: 'export default { x() {} };',
      c: 'export class CController { x() {} }',
      d: 'export const x = () => {};',
    };
    for (const [name, text] of Object.entries(texts)) files[`controllers/v1/${name}.ts`] = text;
    const { written, out } = await generate(
      { ...files, 'controllers/v2/d.ts': '// mine' },
      'bump --controllers',
    );
    expect(written['routes.ts']).to.contain("inherit({ from: 'all' })");
    expect(
      ['a', 'b', 'c', 'd'].map((name) => written[`controllers/v2/${name}.ts`]?.split('\n')[0]),
    ).to.deep.equal([
      "export * from '../v1/a.js';",
      "import Previous from '../v1/b.js';",
      "import { CController as Previous } from '../v1/c.js';",
      undefined,
    ]);
    expect(out).to.contain('d.ts already exists, and was kept');
  });

  it('copies controllers, presenters and specs, and points them at each other and at the new version', async () => {
    const text = (module, number) =>
      `import "../../presenters/${module}/a.js"; import '../../shared.js'; const version = ${number}, url = \`/${module}/a?version=${number}\`, other = 'version=10';`;
    const files = {
      ...routesWith("version(1, () => get('a/x'));"),
      'controllers/v1/a.ts': text('v1', 1),
      'presenters/v1/a.ts': '',
      'spec/v1/a.spec.ts': text('v1', 1),
      'spec/v1/a.txt': 'v1',
    };
    const { written } = await generate(files, 'bump --copy');
    expect(written).to.include({
      'controllers/v2/a.ts': text('v1', 1).replace('v1', 'v2'),
      'presenters/v2/a.ts': '',
      'spec/v2/a.spec.ts': text('v2', 2),
      'spec/v2/a.txt': 'v1',
    });
  });

  for (const [when, body, reason, args = 'bump'] of [
    ['the version is not a literal', '[1].forEach((number) => version(number));', 'is not written out there'],
    ['the version is declared under a condition', 'if (Date.now()) version(1);', 'under a condition'],
    ['the call is part of a larger expression', '[version(1)];', 'part of a larger expression'],
    [
      'the name "inherit" is taken',
      "const inherit = 0; version(1, () => get('a/b'));",
      '"inherit" cannot be added',
      'bump --copy',
    ],
    [
      'the edit would change what is served',
      "api((d) => { d.scope({ middleware: () => {} }, () => { version(0, () => get('a/b')); }); version(1); });",
      'would not serve the same routes',
      'bump --copy',
    ],
  ]) {
    it(`prints the lines to add when ${when}`, async () => {
      const { code, out, written } = await generate(routesWith(body), args);
      expect([code, written]).to.deep.equal([0, {}]);
      expect(out)
        .to.contain(reason)
        .and.match(/\n {2}version\(2/);
    });
  }
});
