import { defineRequest } from 'koa-versioned-routes/payloads';
import { z } from 'zod';

// PostgreSQL cannot store a NUL.
const text = (most: number): z.ZodString =>
  z
    .string()
    .trim()
    .min(1)
    .max(most)
    .refine((value) => !value.includes('\0'), 'Holds a NUL character');

const [title, summary, body] = [text(200), text(500), text(20_000)];
const email = z.email().max(254).toLowerCase();

const textIsBody = { renamed: { text: 'body' }, description: "A post's text is now its body." } as const;

export const PostCreate = defineRequest('PostCreate', {
  1: { schema: z.strictObject({ title, text: body }) },
  2: { schema: z.strictObject({ title, body }), ...textIsBody },
  3: { schema: z.strictObject({ title, summary, body }) },
});

export const PostUpdate = defineRequest('PostUpdate', {
  1: { schema: z.strictObject({ title, text: body }).partial() },
  2: { schema: z.strictObject({ title, body }).partial(), ...textIsBody },
  3: { schema: z.strictObject({ title, summary, body }).partial() },
});

export const CommentCreate = defineRequest('CommentCreate', {
  1: { schema: z.strictObject({ body: text(2000) }) },
});

export const SignUp = defineRequest('SignUp', {
  1: { schema: z.strictObject({ name: text(100), email, password: z.string().min(10).max(200) }) },
});

export const Login = defineRequest('Login', {
  1: { schema: z.strictObject({ email, password: z.string().max(200) }) },
});

export const ApiKeyCreate = defineRequest('ApiKeyCreate', {
  1: {
    schema: z.strictObject({
      pinned_version: text(20).optional(),
      days: z.int().min(1).max(365).default(90),
    }),
  },
});

const page = z.object({
  page: z.coerce.number().int().min(1).max(1_000_000).default(1),
  per_page: z.coerce.number().int().min(1).default(20).describe('More than 100 counts as 100.'),
});

export const Page = defineRequest('Page', { 1: { schema: page } });

export const PostFilter = defineRequest('PostFilter', {
  2: { schema: page.extend({ author_id: z.coerce.number().int().min(1).max(999_999_999).optional() }) },
});

export const Search = defineRequest('Search', { beta: { schema: page.extend({ q: text(100) }) } });
