import { defineController } from 'koa-versioned-routes';
import { unauthorized } from '../../access/guards.js';
import { checkPassword } from '../../access/passwords.js';
import { signToken, TOKEN_SECONDS } from '../../access/tokens.js';
import { Session } from '../../payloads/presenters.js';
import { Login } from '../../payloads/requests.js';

// A controller that needs no callbacks can be an object, whose contracts give the actions their types.
export default defineController({
  contracts: {
    create: { summary: 'Log in', request: Login, response: Session, status: 201 },
  },

  async create(ctx, { body }) {
    const { db, jwtSecret } = ctx.services;
    const author = await db('authors').where({ email: body.email }).first();
    const correct = await checkPassword(body.password, author?.password_hash);
    if (!author || !correct) throw unauthorized('The email or the password is wrong.');
    ctx.set('Cache-Control', 'no-store');
    return { token: await signToken(author.id, jwtSecret), expires_in: TOKEN_SECONDS };
  },
});
