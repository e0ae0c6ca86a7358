import type { Knex } from 'knex';

export async function up(db: Knex): Promise<void> {
  await db.schema
    .createTable('authors', (table) => {
      table.increments();
      table.text('name').notNullable();
      table.text('email').notNullable().unique();
      table.text('password_hash').notNullable();
    })
    .createTable('posts', (table) => {
      table.increments();
      table.integer('author_id').notNullable().references('authors.id').index();
      table.text('title').notNullable();
      table.text('summary');
      table.text('body').notNullable();
      table.timestamp('created_at').notNullable().defaultTo(db.fn.now());
    })
    .createTable('comments', (table) => {
      table.increments();
      table.integer('post_id').notNullable().references('posts.id').onDelete('cascade').index();
      table.integer('author_id').notNullable().references('authors.id');
      table.text('body').notNullable();
      table.timestamp('created_at').notNullable().defaultTo(db.fn.now());
    })
    .createTable('api_keys', (table) => {
      table.increments();
      table.integer('author_id').notNullable().references('authors.id');
      table.text('key_hash').notNullable().unique();
      table.text('pinned_version');
      table.timestamp('expires_at').notNullable();
    })
    .createTable('secrets', (table) => {
      table.text('name').primary();
      table.text('value').notNullable();
    })
    // In the shape that rate-limiter-flexible expects.
    .createTable('rate_limits', (table) => {
      table.string('key').primary();
      table.integer('points').notNullable().defaultTo(0);
      table.bigInteger('expire');
    });
}

export async function down(db: Knex): Promise<void> {
  for (const table of ['rate_limits', 'secrets', 'api_keys', 'comments', 'posts', 'authors'])
    await db.schema.dropTable(table);
}
