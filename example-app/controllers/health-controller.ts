export const show = (): object => ({ status: 'ok' });
