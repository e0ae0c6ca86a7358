import { users } from '../../../data.js';

export const index = (): object => ({ authors: users });
