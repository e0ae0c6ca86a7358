/** The `responseHeaders` of an action that returns one page of a list. */
export const pageLinks = {
  Link: { description: 'The first and last pages, and the previous and next if there are any.' },
};
