/** Whether a name is a token, as HTTP requires of a header's. */
export const isHeaderName = (name: string): boolean => /^[\w!#$%&'*+.^`|~-]+$/.test(name);
